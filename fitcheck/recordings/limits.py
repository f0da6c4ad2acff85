"""Bounds on what is read. A worker cannot always be interrupted, so readers bound their own work."""

# A day of one-lead ECG at 256 Hz as EDF is 44 MB; a two-minute CSV is about 1 MB.
MAX_BYTES = 64 * 1024 * 1024
# Per signal, gaps included: a day at 256 Hz is 22 million.
MAX_SAMPLES = 24_000_000
# A table that fills MAX_BYTES with five-character cells has about this many.
MAX_CELLS = 12_000_000
# Sleep-lab and dense EEG exports have a few hundred channels.
MAX_COLUMNS = 512
# Ten days of heartbeats.
MAX_INTERVALS = 1_000_000
# From a slow phone camera to a laboratory amplifier.
MIN_RATE_HZ = 10.0
MAX_RATE_HZ = 20_000.0
# First to last beat or sample, gaps included. An ECG patch is worn for up to two weeks.
MAX_DURATION_S = 15 * 86_400
# A day's Empatica session unpacks to about 80 MB. No single file may pass MAX_BYTES.
MAX_UNPACKED_BYTES = 2 * MAX_BYTES
# Files in a zip, or sheets in a workbook. A session has about ten.
MAX_FILES = 64
# With folders and companion files; also the parts of a workbook.
MAX_ZIP_ENTRIES = 2000
# Rows times columns over all sheets, empty cells included, because each takes memory.
MAX_SHEET_CELLS = 4_000_000
# A day's activity with a sample a second has about a million elements, nested under ten deep.
MAX_XML_TAGS = 4_000_000
MAX_XML_DEPTH = 64
# In memory at once, of one part of a workbook. A row that was read stays as one; Excel allows a million.
MAX_XML_ELEMENTS_HELD = 2_000_000
# A day's activity with every heartbeat is about 7 MB, in 300,000 messages.
MAX_FIT_BYTES = 12 * 1024 * 1024
MAX_FIT_MESSAGES = 500_000
# JSON, packets in rows and mixed streams are taken apart value by value. This is four hours at 130 Hz.
MAX_REWRITTEN_VALUES = 2_000_000
MAX_JSON_BYTES = 32 * 1024 * 1024
# Text with more is no table of numbers. This allows a typographic minus sign in half a million cells.
MAX_NON_ASCII_BYTES = 1_500_000
