"""Rates as the page draws them: a point on its 95 % interval."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from fitcheck.charts import Axis, Plot
from fitcheck.server.apps.learning.performance import Group
from fitcheck.server.pages.trends.figures import BAR_PX, UPRIGHT


@dataclass(frozen=True)
class Row:
    group: Group
    plot: Plot | None


def rows(groups: list[Group]) -> list[Row]:
    ends = [
        max(group.rate.interval_percent[1], group.predicted_percent or 0) for group in groups if group.rate
    ]
    scale = Axis(0, 1.05 * max(ends, default=100))
    return [Row(group, _plot(group, scale)) for group in groups]


def _plot(group: Group, scale: Axis) -> Plot | None:
    if group.rate is None:
        return None
    low, high = group.rate.interval_percent
    hint = _("95 %% interval: %(low).1f to %(high).1f %%") % {"low": low, "high": high}
    plot = Plot(scale, UPRIGHT, f"{group.name}. {hint}", height_px=BAR_PX)
    plot.zone("plot-track")
    plot.bar((low, high), (0.4, 0.6), "whisker", hint)
    if group.predicted_percent is not None:
        plot.mark(group.predicted_percent, 0.5, "diamond", "open tone-neutral")
    plot.mark(group.rate.percent, 0.5, "circle", hint=hint)
    return plot
