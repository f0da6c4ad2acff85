"""Each stored parameter against the band that was stored with the verdict."""

from dataclasses import dataclass
from typing import Any

from django.template.defaultfilters import floatformat
from django.utils.functional import Promise
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fitcheck.charts import Axis, Plot
from fitcheck.server.pages.physiology.parameters import GROUPS, Parameter
from fitcheck.sleepiness.baseline import CHECKS_FOR_RANGE, CHECKS_NEEDED, Band, HeartBaseline
from fitcheck.sleepiness.measured import PULSE_PARAMETERS

GAUGE_HEIGHT_PX = 22
GAUGE_MARGIN = 0.2  # of the stretch that holds the band and the value, on each side


@dataclass(frozen=True)
class Reading:
    parameter: Parameter
    value: str | None  # with its unit; None when it could not be measured
    standing: str  # against the band, or why there is none
    basis: str = ""  # whose band it is, unless it is the driver's established one
    gauge: Plot | None = None


@dataclass(frozen=True)
class Group:
    title: str | Promise
    readings: list[Reading]


def reading_groups(measurements: dict[str, Any], baseline: HeartBaseline | None) -> list[Group]:
    """The groups that were measured."""
    return [
        Group(title, [_reading(parameter, values.get(parameter.key), baseline) for parameter in parameters])
        for key, title, parameters in GROUPS
        if (values := measurements.get(key))
    ]


def baseline_words(baseline: HeartBaseline | None) -> str:
    if baseline is None:
        return _("No baseline was stored with this verdict.")
    if baseline.kind == "none":
        return _("This fleet keeps no personal baselines, so the bands are those of people in general.")
    if baseline.kind == "dynamic":
        return _("The baseline is the recording from before this shift.")
    counts = {"count": baseline.count, "needed": CHECKS_NEEDED}
    if baseline.count >= CHECKS_NEEDED:
        return _("The baseline is established, from %(count)d earlier rested checks.") % counts
    return (
        _(
            "The baseline is still learning: it had %(count)d of the %(needed)d earlier rested checks that "
            "it needs. Until then the bands for heart rate variability lean on people in general."
        )
        % counts
    )


def _reading(parameter: Parameter, value: float | None, baseline: HeartBaseline | None) -> Reading:
    if value is None:
        return Reading(parameter, None, "")
    written = _written(parameter, value)
    band = baseline.parameters.get(parameter.key) if baseline else None
    if not baseline or not band or band.low is None or band.high is None:
        return Reading(parameter, written, _why_no_band(parameter, band, baseline))

    # Compared and drawn as they are printed, so that 60 is never "above" a band that ends at 60.
    low, shown, high = (float(f"{n:.{parameter.decimals}f}") for n in (band.low, value, band.high))
    if shown < low:
        standing = _("Below the band of %(low)s to %(high)s")
    elif shown > high:
        standing = _("Above the band of %(low)s to %(high)s")
    else:
        standing = _("Within the band of %(low)s to %(high)s")
    standing %= {"low": floatformat(low, f"{parameter.decimals}g"), "high": _written(parameter, high)}

    rounding = 10**-parameter.decimals / 2  # gives a width even to a band of "170 to 170"
    edges = (low - rounding, high + rounding)
    start, end = min(edges[0], shown), max(edges[1], shown)
    margin = GAUGE_MARGIN * (end - start)
    description = f"{parameter.label}: {written}. {standing}."
    gauge = Plot(Axis(start - margin, end + margin), Axis(0, 1), description, GAUGE_HEIGHT_PX)
    gauge.zone("plot-track", y=(0.4, 0.6))
    basis = _basis(band, baseline)
    gauge.bar(edges, (0.15, 0.85), "interval tone-neutral" if basis else "interval")
    gauge.rule(band.centre, "solid")
    gauge.mark(shown, 0.5, "circle" if low <= shown <= high else "diamond", "reading")
    return Reading(parameter, written, standing, basis, gauge)


def _basis(band: Band, baseline: HeartBaseline) -> str:
    """A band has its own count: short recordings give no LF/HF, and only some checks have a pulse wave."""
    if band.count == 0:
        return _("From people in general")
    if baseline.kind == "dynamic" or band.count >= CHECKS_NEEDED:
        return ""
    return ngettext("Learning: %(count)d earlier check", "Learning: %(count)d earlier checks", band.count) % {
        "count": band.count
    }


def _why_no_band(parameter: Parameter, band: Band | None, baseline: HeartBaseline | None) -> str:
    if not baseline or baseline.kind == "none" or parameter.key not in PULSE_PARAMETERS:
        return _("No band is kept")
    if baseline.kind == "dynamic":
        if band:
            return _("Before this shift: %(value)s") % {"value": _written(parameter, band.centre)}
        return _("No value from before this shift")
    counts = {"count": band.count if band else 0, "needed": CHECKS_FOR_RANGE}
    return _("No band yet: %(count)d of %(needed)d earlier checks") % counts


def _written(parameter: Parameter, value: float) -> str:
    number = floatformat(f"{value:.{parameter.decimals}f}", f"{parameter.decimals}g")
    return f"{number} {parameter.unit}".strip()
