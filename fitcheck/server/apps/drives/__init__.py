"""Drives that are watched for drowsiness: their intervals, episodes, routes and pages.

Writing:

- `switch.is_on(fleet)`, and `switch.turn(fleet, on, by)`, which is audited. It is off until turned on.
- `intake.open_drive(driver, started_at=None, token=None)`. The same `token` (a UUID) gives the same drive.
- `intake.add_chunk(drive, number, rr_ms, start_s=None, after_gap=False)` checks its values, stores them and
  says whether the chunk is new. Numbers count from 0 and may come in any order, also after the close.
  `start_s` is when the first interval began, from the drive's start. A chunk follows the one before unless
  it says `after_gap`, or its `start_s` is some seconds later than that one's end.
- `intake.close_drive(drive, chunks=None)`, where `chunks` is how many were sent. It is safe to repeat.

They refuse with `checks.RefusedError`. Its code is `invalid`, `monitoring_off`, `driver_inactive`,
`heart_exempt`, `chunk_conflict` (the number has other content) or `drive_closed` (nothing more fits).

Reading: a worker fills in a `Drive`'s `duration_s`, `trace`, `no_signal` and `episodes` a moment after each
chunk. An `Episode` without `end_s` is going on. `trace` is physiology; episodes and `no_signal` are not.
Lists should `defer(*models.BULKY)`.
"""
