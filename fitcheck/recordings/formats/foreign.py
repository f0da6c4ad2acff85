"""Files that are not read. Each is refused by name, before its digits can pass for a table."""

import re

from fitcheck.recordings import refusals
from fitcheck.recordings.recording import Hints, UnreadableError
from fitcheck.recordings.source import Source

HEAD_BYTES = 4096
# How each kind of file starts, and what to call it.
BINARY = (
    (rb"%PDF", "a PDF document"),
    (rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*", "a picture"),
    (rb"....ftyp", "a picture or a video"),
    (rb"RIFF|OggS|ID3[\x02-\x04]|fLaC", "a picture, a sound or a video"),
    (rb"\xd0\xcf\x11\xe0", "an old-style or password-protected office document"),
    (rb"\{\\rtf", "a rich-text document"),
    (rb"\x00\x05\x16\x07|\x00\x00\x00\x01Bud1", "a hidden companion file made by macOS"),
    (rb"SQLite format 3\0", "a database"),
    (rb"\x7fELF|MZ\x90\0", "a program"),
)
AS_CSV = "Export the signal as CSV or EDF from the program that made it."
# Formats that may well hold a recording: how each starts, what to call it, and how to export it.
UNSUPPORTED = (
    (rb"MATLAB \d", "a MATLAB file (.mat)", "Export the signal as CSV, with writematrix, and note its rate."),
    (rb"\x93NUMPY", "a NumPy array (.npy, .npz)", "Export it as CSV, with numpy.savetxt, and note its rate."),
    (
        rb"(RIFF|RIFX|RF64)....WAVE",
        "a WAV file",
        "If it holds an ECG or a pulse wave, export the samples as CSV or text, and note their rate.",
    ),
    (rb"\x89HDF", "an HDF5 file", AS_CSV),
    (rb"PAR1\x15|ARROW1\0|Obj\x01", "a Parquet, Arrow or Avro table", "Export the table as CSV."),
    (rb"\x80[\x04\x05]\x95|\x80[\x02\x03][]}c(]", "a Python pickle", "Export the signal as CSV."),
    (rb".{128}DICM", "a DICOM file", AS_CSV),
    (rb"XDF:", "a Lab Streaming Layer file (.xdf)", AS_CSV),
    (rb"GDF \d\.", "a GDF file", AS_CSV),
    (rb"ISHNE1\.0", "an ISHNE Holter file", AS_CSV),
    (rb"TDSm", "a LabVIEW file (.tdms)", AS_CSV),
    (rb"\s*<.{0,1000}<AnnotatedECG\b", "an HL7 annotated ECG", AS_CSV),
)
WFDB_HEADER = re.compile(rb"(#.*\n)*\S+ +\d+\b.*\n(#.*\n)*\S+\.(dat|mat) +\d+", re.IGNORECASE)
WFDB_ALONE = (
    "The file is a WFDB header, which holds no samples. Zip it with its .dat file, and choose the zip."
)
OTHER_ARCHIVES = re.compile(rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar", re.DOTALL)
WORKOUT = re.compile(rb"<(gpx|TrainingCenterDatabase)\b")
MARKUP = (
    (rb"(?i)<(!doctype )?html\b", "a web page"),
    (rb"<(!DOCTYPE )?HealthData\b", "Apple Health's summary (its ECGs are in the folder electrocardiograms)"),
    (rb"^<\?xml", "an XML document of an unknown kind"),
)
EMWAVE = (
    "The file is an emWave database, which holds every session and the names of its users. "
    "Export one session's RR intervals (IBI) as text instead."
)


def read(source: Source, hints: Hints) -> None:
    data = source.data
    if data.startswith(b"SQLite format 3\0") and b"LiveIBI" in data:
        raise UnreadableError("not_a_recording", EMWAVE)
    if OTHER_ARCHIVES.match(data):
        message = "The file is a kind of archive that is not read. Unpack it and choose the recording inside."
        raise UnreadableError("unsupported_archive", message)
    for start, kind, advice in UNSUPPORTED:
        if re.match(start, data, re.DOTALL):
            raise refusals.unsupported_format(kind, advice)
    for start, kind in BINARY:
        if re.match(start, data, re.DOTALL):
            raise refusals.not_a_recording(kind)
    head = (source.text or b"")[:HEAD_BYTES].lstrip()
    if WFDB_HEADER.match(head):
        raise UnreadableError("unsupported_format", WFDB_ALONE)
    if head.startswith(b"<"):
        if WORKOUT.search(head):
            raise UnreadableError(
                "averaged_bpm",
                "The file is a GPX or TCX track, which holds an averaged heart rate at most. Export the "
                "original FIT file, recorded with HRV logging on, or the RR intervals instead.",
            )
        for pattern, kind in MARKUP:
            if re.search(pattern, head):
                raise refusals.not_a_recording(kind)
