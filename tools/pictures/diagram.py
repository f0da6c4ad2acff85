"""The diagram of a check's life, from its upload to the webhooks."""

from pathlib import Path
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

INK, LINE = "#17212b", "#52606d"
PERSON, FITCHECK, OUTSIDE = "#fdf0d5", "#e1edf9", "#e2f3e7"
HALF_WIDTH, HALF_HEIGHT = 1.05, 0.62  # of a box; the unit is an inch


class Box(NamedTuple):
    x: float
    y: float
    colour: str
    title: str
    text: str


UPLOAD = Box(
    1.2, 4.7, PERSON, "1. Upload", "A tablet, a phone or\nthe API sends the answers\nand the recording."
)
STORED = Box(
    3.9, 4.7, FITCHECK, "2. Stored", "The check is saved\nand queued. Only then\nis it acknowledged."
)
MEASURED = Box(
    6.6, 4.7, FITCHECK, "3. Measured", "A worker finds the beats,\ntheir quality and\ntheir variability."
)
VERDICT = Box(
    9.3,
    4.7,
    FITCHECK,
    "4. Verdict",
    "Fit, caution, unfit or\ninconclusive, by the driver's\nhistory and the policy.",
)
DECISION = Box(
    6.6,
    2.75,
    PERSON,
    "5. Decision",
    "A manager clears the driver,\nasks for rest and a retest,\nor stands them down.",
)
READINESS = Box(
    9.3,
    0.8,
    FITCHECK,
    "6. Readiness",
    "May the driver drive,\nand until when? The whole\nduty's checks count.",
)
WEBHOOK = Box(3.9, 0.8, OUTSIDE, "7. Webhook", "Dispatch is sent\nreadiness.changed,\nor asks the API.")
BOXES = (UPLOAD, STORED, MEASURED, VERDICT, DECISION, READINESS, WEBHOOK)
# From, to, label, and the label's offset from the middle of the arrow.
ARROWS = (
    (UPLOAD, STORED, "", (0, 0)),
    (STORED, MEASURED, "", (0, 0)),
    (MEASURED, VERDICT, "", (0, 0)),
    (VERDICT, DECISION, "a flag", (0.42, -0.12)),
    (VERDICT, READINESS, "every\nverdict", (0.42, 0)),
    (DECISION, READINESS, "", (0, 0)),
    (READINESS, WEBHOOK, "each change", (0, 0.17)),
    (DECISION, UPLOAD, "rest and retest", (-0.55, -0.2)),
)


def draw(folder: Path) -> None:
    figure = Figure(figsize=(10.5, 5.5))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, 10.5), ylim=(0, 5.5))
    axes.set_axis_off()
    patches = {box: _draw_box(axes, box) for box in BOXES}
    for start, end, label, (right, up) in ARROWS:
        arrow = {"arrowstyle": "-|>", "color": LINE, "linewidth": 1.5, "mutation_scale": 16}
        if end is UPLOAD:  # around the other boxes
            arrow |= {"connectionstyle": "angle,angleA=0,angleB=90,rad=12", "linestyle": "--"}
            middle = ((start.x + end.x) / 2, start.y)
        else:
            middle = ((start.x + end.x) / 2, (start.y + end.y) / 2)
        arrow |= {"patchA": patches[start], "patchB": patches[end]}
        axes.annotate("", (end.x, end.y), (start.x, start.y), arrowprops=arrow)
        axes.text(middle[0] + right, middle[1] + up, label, ha="center", va="center", size=11, color=LINE)
    figure.savefig(folder / "life-of-a-check.png", dpi=140)


def _draw_box(axes: Axes, box: Box) -> FancyBboxPatch:
    corner = (box.x - HALF_WIDTH, box.y - HALF_HEIGHT)
    style = "round,pad=0.04,rounding_size=0.1"
    patch = FancyBboxPatch(corner, 2 * HALF_WIDTH, 2 * HALF_HEIGHT, style, fc=box.colour, ec=LINE)
    axes.add_patch(patch)
    axes.text(box.x, box.y + 0.38, box.title, ha="center", va="center", size=13, weight="bold", color=INK)
    axes.text(box.x, box.y - 0.18, box.text, ha="center", va="center", size=10, linespacing=1.4, color=INK)
    return patch
