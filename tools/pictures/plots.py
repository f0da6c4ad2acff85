"""The plots of docs/science/evidence.md, from the functions that print its tables."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from fitcheck.training.shipped.concealment import SCENARIOS, missed, tired_groups
from fitcheck.training.shipped.datasets import Studies, cases_of, load
from fitcheck.training.shipped.evaluate import LeftOut, calibration_bands, leave_people_out
from fitcheck.training.shipped.fit import RATED_STUDIES
from tests import datasets

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#666666"  # told apart with any colour vision
DOTS_PER_INCH, PALETTE_SIZE = 120, 64


def draw(folder: Path) -> None:
    """Needs the public data sets, and about a minute of CPU."""
    studies = load(datasets.ROOT)
    left_out = leave_people_out(studies)
    _save(missed_plot(studies, left_out), folder / "evidence-missed.png")
    _save(calibration_plot(studies, left_out), folder / "evidence-calibration.png")


def missed_plot(studies: Studies, left_out: LeftOut) -> Figure:
    groups = tired_groups(studies)
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    panels = figure.subplots(1, len(groups), sharey=True)
    for axes, (title, group) in zip(panels, groups.items(), strict=True):
        for row, scenario in enumerate(SCENARIOS.values()):
            if count := missed(group, scenario, left_out):
                share, low, high = count.percent_with_interval()
                axes.barh(row, share, height=0.6, color=ORANGE)
                axes.plot([low, high], [row, row], color="black", linewidth=1)
                axes.text(high + 3, row, f"{share:.0f} %", va="center")
            else:
                axes.text(3, row, "not measured", va="center", color=GREY)
        axes.set(xlim=(0, 130), xticks=(0, 50, 100))
        axes.set_title(f"{title}\n{len(group)} checks", fontsize=10)
        _plain(axes)
    panels[0].set_yticks(range(len(SCENARIOS)), [title.replace("; ", ";\n") for title in SCENARIOS])
    panels[0].invert_yaxis()
    figure.supxlabel("Tired people passed as fit, %. Hiding, logs and trackers are constructed.", fontsize=10)
    return figure


def calibration_plot(studies: Studies, left_out: LeftOut) -> Figure:
    cases = cases_of(studies, *RATED_STUDIES)
    bands = list(calibration_bands(cases, left_out.assess(cases)))
    stated = [band.stated_pct for band in bands]
    sleepy, low, high = np.array([band.sleepy_pct for band in bands]).T
    figure = Figure(figsize=(5.5, 4), layout="constrained")
    axes = figure.subplots()
    axes.axline((0, 0), slope=1, color=GREY, linestyle="--", linewidth=1, label="Perfect agreement")
    label = "People left out of the fit, with the number of ratings"
    axes.errorbar(stated, sleepy, (sleepy - low, high - sleepy), fmt="o", color=BLUE, label=label)
    for band, top in zip(bands, high, strict=True):
        axes.text(band.stated_pct, top + 1.5, f"{band.count:,}", ha="center", fontsize=8)
    axes.set(xlabel="Stated chance of rating 7 or more, %", ylabel="Did rate 7 or more, %")
    axes.legend(frameon=False, fontsize=9, loc="upper left")
    axes.set(xlim=(0, 90), ylim=(0, 90))
    _plain(axes)
    return figure


def _plain(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)


def _save(figure: Figure, path: Path) -> None:
    """With a palette, which makes the file about a third of the size."""
    figure.savefig(path, dpi=DOTS_PER_INCH)
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(PALETTE_SIZE)
    small.save(path, optimize=True)
