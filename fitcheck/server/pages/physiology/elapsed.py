"""Time from the start of a recording. The device's own clock is never shown."""

import math

from fitcheck.charts import Axis, Tick


def elapsed(seconds: float) -> str:
    """As a stopwatch shows it: 1:05, or 13:01:05."""
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def elapsed_axis(start_s: float, end_s: float, step_s: int, title: str = "") -> Axis:
    """With a tick on each multiple of `step_s` before the end, where a next strip would start."""
    steps = range(math.ceil(start_s / step_s), math.ceil(end_s / step_s))
    ticks = tuple(Tick(step * step_s, elapsed(step * step_s), minor=step % 2 == 1) for step in steps)
    return Axis(start_s, end_s, ticks, title)
