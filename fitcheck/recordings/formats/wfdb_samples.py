"""The ways in which a WFDB signal file stores its integers, by the format's number."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitcheck.recordings import refusals

# Format 8 stores each sample's difference from the one before.
DIFFERENCES = 8
# Bits in a sample; then the bytes and the samples in the smallest whole group.
SIZES = {
    8: (8, 1, 1),
    16: (16, 2, 1),
    24: (24, 3, 1),
    32: (32, 4, 1),
    61: (16, 2, 1),
    80: (8, 1, 1),
    160: (16, 2, 1),
    212: (12, 3, 2),
}
PLAIN_TYPES = {8: "i1", 16: "<i2", 32: "<i4", 61: ">i2"}


def count(data: memoryview, storage: int) -> int:
    """The number of whole samples."""
    if storage not in SIZES:
        raise refusals.unsupported_format(
            "a WFDB record in a compressed or rare storage format", "Convert it to CSV with rdsamp -c -p -v."
        )
    _, group_bytes, group_samples = SIZES[storage]
    return len(data) * group_samples // group_bytes


def missing_value(storage: int) -> int:
    """The lowest value marks a sample that was not recorded."""
    return -(1 << (SIZES[storage][0] - 1))


def decode(data: memoryview, storage: int) -> NDArray[np.signedinteger[Any]]:
    total = count(data, storage)
    if storage in PLAIN_TYPES:
        return np.frombuffer(data, PLAIN_TYPES[storage], total)
    if storage in (80, 160):
        # Offset binary is two's complement with the top bit flipped.
        signed = np.frombuffer(data, "i1" if storage == 80 else "<i2", total)
        return signed ^ signed.dtype.type(missing_value(storage))
    groups = np.frombuffer(bytes(data) + bytes(-len(data) % 3), np.uint8).reshape(-1, 3)
    low, middle, high = groups.T
    if storage == 24:
        return (high.view(np.int8).astype(np.int32) << 16 | middle.astype(np.int32) << 8 | low)[:total]
    # Format 212: the middle byte holds the top four bits of both samples.
    pairs = np.empty((len(groups), 2), np.int16)
    pairs[:, 0] = (middle << 4).view(np.int8).astype(np.int16) << 4 | low
    pairs[:, 1] = (middle & 0xF0).view(np.int8).astype(np.int16) << 4 | high
    return pairs.ravel()[:total]
