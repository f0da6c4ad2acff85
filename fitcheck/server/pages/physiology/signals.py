"""A check's upload as plots. Only summaries are stored, so the file is measured again to draw it."""

from dataclasses import dataclass
from typing import Any

from fitcheck.analysis import analyze_bytes
from fitcheck.charts import Plot
from fitcheck.server.apps.checks.models import Upload
from fitcheck.server.pages.physiology import plots
from fitcheck.server.pages.physiology.strips import Strip, strips

COMPARED = ("status", "window_s", "hrv", "pulse_wave")


@dataclass(frozen=True)
class Signals:
    strips: list[Strip]
    tachogram: Plot | None
    spectrum: Plot | None
    pulse: Plot | None
    changed: bool  # an upgrade since the verdict measures this file differently


def signals_of(upload: Upload, stored: dict[str, Any]) -> Signals | None:
    """None when the file holds nothing to draw. Only numbers leave the file, never its text or its clock."""
    analysis = analyze_bytes(upload.data, upload.hints)
    recording, measured = analysis.recording, analysis.measurements
    if not recording or not measured.window_s:
        return None
    summary = analysis.summary()
    return Signals(
        strips=strips(recording, measured, measured.window_s),
        tachogram=plots.tachogram(measured),
        spectrum=plots.spectrum(measured),
        pulse=plots.pulse_shape(measured),
        changed=any(summary[key] != stored.get(key) for key in COMPARED),
    )
