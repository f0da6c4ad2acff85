"""Drives that are watched for drowsiness. A fleet has this off until `switch.turn` turns it on.

`intake` opens a drive, stores its chunks of beat intervals and closes it; a refusal is an
`apps.errors.RefusedError`. A moment after each chunk, a worker (`live`, or `whole` for an upload or late
chunks) fills in the drive's `duration_s`, `trace`, `no_signal` and `episodes`. Only `trace` is physiology.
Lists of drives should `defer(*models.BULKY)`.
"""
