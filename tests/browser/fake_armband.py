"""A fake Polar Verity Sense for a Playwright page. It is a FakeStrap in all but what it streams.

Its frames are built here from the samples and the clock of real recordings, in the layout of Polar's SDK.
"""

import struct
from itertools import cycle

import numpy as np

from tests.browser.fake_strap import FakeStrap

SLOW_PULSE = "devices/polar_sensor_logger/Polar_Sense_PPG.txt"
ROUNDED_PULSE = "inputs/recordings/verity_arm_a.txt.gz"
FRAME_BLOCKS = ([41], [2, 39], [20, 7, 9])  # samples in each block of changes; real frames vary like this


def real_rows(data, name=SLOW_PULSE, seconds=170):
    """For each sample: the band's time in ns, three light channels, and ambient light."""
    layout = {"delimiter": ";", "skiprows": 1, "usecols": range(1, 6), "max_rows": 55 * seconds}
    return np.loadtxt(data / name, dtype=np.int64, **layout)


def compressed_frame(rows, blocks):
    frame = struct.pack("<BQB", 0x01, rows[-1, 0], 0x80)
    frame += b"".join(int(value).to_bytes(3, "little", signed=True) for value in rows[0, 1:])
    for changes in np.split(np.diff(rows[:, 1:], axis=0), np.cumsum(blocks)[:-1]):
        width = int(np.abs(changes).max()).bit_length() + 1
        bits = (changes.reshape(-1, 1) >> np.arange(width)) & 1
        frame += bytes([width, len(changes)]) + np.packbits(bits, bitorder="little").tobytes()
    return frame


def frames_of(rows):
    """Each frame, with when it is due in ms."""
    start = 0
    for blocks in cycle(FRAME_BLOCKS):
        part = rows[start : start + 1 + sum(blocks)]
        if len(part) <= sum(blocks):
            return
        yield {"dueMs": (part[-1, 0] - rows[0, 0]) / 1e6, "hex": compressed_frame(part, blocks).hex(" ")}
        start += len(part)


class FakeArmband(FakeStrap):
    button = "Connect the arm band"

    def __init__(self, page, data, rows, *, listed_hz=55):
        settings = f"00 01 {listed_hz:02X} 00 01 01 16 00 04 01 04"
        control_point = [
            {"response": "0F 6E 00"},  # PPG, acceleration, pulse intervals, gyroscope and magnetometer
            {"write": "01 01", "response": f"F0 01 01 00 00 {settings}"},
            {"write": f"02 01 {settings}", "response": "F0 02 01 00 00"},
            {"write": "03 01", "response": "F0 03 01 00 00"},
        ]
        super().__init__(
            page, data, intervals=False, control_point=control_point, frames=list(frames_of(rows))
        )
