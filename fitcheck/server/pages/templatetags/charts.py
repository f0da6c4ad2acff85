"""Charts of verdicts. They show no physiology, and their times are in the active time zone."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django import template
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.safestring import mark_safe
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from fitcheck import charts
from fitcheck.charts import Axis, Plot, Tick, time_axis
from fitcheck.server.apps.checks.models import Check, Outcome, Verdict
from fitcheck.server.apps.checks.sources import SOURCE_NAMES
from fitcheck.server.pages.languages.decimals import local_decimals, local_decimals_in_svg
from fitcheck.sleepiness import Policy

register = template.Library()

KSS_RANGE = (0.5, 9.5)  # each of the nine steps is one wide
SLEEPY = (6.5, 9.5)  # what rounds to a rating of 7 or more
UPRIGHT = Axis(0, 1)
OUTCOME_SHAPES = {"fit": "circle", "caution": "triangle", "unfit": "square", "inconclusive": "diamond"}
LEAST_MARGIN_S = 1800


@register.simple_tag
def draw(plot: Plot) -> str:
    return mark_safe(local_decimals_in_svg(plot.__html__()))


@register.simple_tag
def swatch(shape: str, kind: str = "") -> str:
    return mark_safe(charts.swatch(shape, kind))


@register.inclusion_tag("charts/estimate.html")
def estimate_bar(verdict: Verdict | None) -> dict[str, Any]:
    result = verdict.result if verdict else {}
    if result.get("kss_estimate") is None:
        return {}
    kss, low, high = result["kss_estimate"], result["kss_low"], result["kss_high"]
    description = _("Estimated sleepiness %(kss).1f of 9. The 80 %% interval is %(low).1f to %(high).1f.")
    scale = Axis(*KSS_RANGE, tuple(Tick(step, str(step)) for step in range(1, 10)))
    plot = Plot(scale, UPRIGHT, description % {"kss": kss, "low": low, "high": high}, height_px=52)
    plot.zone("plot-track", y=(0, 0.55))
    plot.zone("plot-band sleepy", x=SLEEPY, y=(0, 0.55))
    plot.bar((low, high), (0.15, 0.4), "interval")
    plot.mark(kss, 0.275, kind="large")
    plot.label(kss, 0.68, f"{kss:.1f}", "strong")
    return {"plot": plot, "low": low, "high": high}


@register.inclusion_tag("charts/forecast.html")
def forecast_chart(verdict: Verdict | None) -> dict[str, Any]:
    result = verdict.result if verdict else {}
    points = [(_local(point["at"]), point["kss"]) for point in result.get("forecast") or ()]
    if not verdict or len(points) < 2:
        return {}
    line = [(at.timestamp(), kss) for at, kss in points]
    (start_s, _first), (end_s, _last) = line[0], line[-1]
    values = ", ".join(f"{at:%H:%M} {kss:.1f}" for at, kss in points)
    plot = _kss_plot(start_s, end_s, _("Forecast of sleepiness, from 1 to 9: %s.") % values)
    risk_from = _local(result["risk_from"]) if result.get("risk_from") else None
    if risk_from:
        risk_s = risk_from.timestamp()
        plot.rule(risk_s, "tone-caution")
        text = _("High risk from %s") % f"{risk_from:%H:%M}"
        plot.label(risk_s, 1, text, "tone-caution", "end" if plot.x.share(risk_s) > 0.5 else "start", -6)
    plot.line(line)
    for (at, kss), (seconds, _kss) in zip(points, line, strict=True):
        plot.mark(seconds, kss, "dot", hint=f"{at:%H:%M} · {kss:.1f}")
    peak_at, peak_kss = max(points, key=lambda point: point[1])
    risky_percent = 100 * Policy.from_json(verdict.policy).caution_p
    peak = {"peak_at": peak_at, "peak_kss": peak_kss}
    return {"plot": plot, "risk_from": risk_from, "risky_percent": risky_percent, **peak}


@register.inclusion_tag("charts/contributions.html")
def contributions_chart(verdict: Verdict | None) -> dict[str, Any]:
    """A waterfall: the first source sets a level, and each of the others moves it."""
    if not verdict or not verdict.result.get("contributions"):
        return {}
    rows: list[dict[str, Any]] = []
    level = 0.0
    for part in verdict.result["contributions"]:
        name, kss = str(SOURCE_NAMES.get(part["source"], part["source"])), part["kss"]
        if rows:
            text = f"{kss:+.1f}".replace("-", "\N{MINUS SIGN}") if round(kss, 1) else "0.0"
            rows.append(_step(name, text, level, level + kss, "tone-caution" if kss > 0 else "tone-fit"))
        else:
            rows.append(_step(name, f"{kss:.1f}", KSS_RANGE[0], kss, "tone-neutral"))
        level += kss
    estimate = verdict.result["kss_estimate"]
    total = _step(_("estimate"), f"{estimate:.1f}", KSS_RANGE[0], estimate, "")
    return {"rows": [*rows, total], "held": not 1 <= level <= 9}


@register.inclusion_tag("charts/trend.html")
def trend_chart(checks: Iterable[Check]) -> dict[str, Any]:
    """`checks` may be in any order. Fetch them with `select_related("verdict")`."""
    judged = sorted((check for check in checks if hasattr(check, "verdict")), key=lambda check: check.at)
    if not judged:
        return {}
    start_s, end_s = judged[0].at.timestamp(), judged[-1].at.timestamp()
    margin_s = max(LEAST_MARGIN_S, (end_s - start_s) / 40)
    description = _("Sleepiness over time, from 1 to 9. The latest checks: %s.")
    latest = "; ".join(_describe(check) for check in reversed(judged[-10:]))
    plot = _kss_plot(start_s - margin_s, end_s + margin_s, description % latest)
    estimates = [(check.at.timestamp(), check.verdict.result.get("kss_estimate")) for check in judged]
    plot.line([(seconds, kss) for seconds, kss in estimates if kss is not None], "faint")
    for check, (seconds, kss) in zip(judged, estimates, strict=True):
        outcome, hint = check.verdict.outcome, _describe(check)
        if rating := check.inputs.get("kss"):
            plot.mark(seconds, rating, "cross", "open tone-neutral", hint)
        # With no estimate, the verdict sits below the scale.
        plot.mark(seconds, kss or KSS_RANGE[0], OUTCOME_SHAPES[outcome], f"tone-{outcome}", hint)
    seen = {check.verdict.outcome for check in judged}
    legend = [(OUTCOME_SHAPES[key], f"tone-{key}", name) for key, name in Outcome.choices if key in seen]
    return {"plot": plot, "legend": legend}


def _kss_plot(start_s: float, end_s: float, description: str) -> Plot:
    times = time_axis(start_s, end_s, timezone.get_current_timezone(), lambda day: date_format(day, "j M"))
    ticks = tuple(Tick(step, str(step)) for step in range(1, 10, 2))
    plot = Plot(times, Axis(*KSS_RANGE, ticks, _("Sleepiness (KSS)")), description)
    plot.zone("plot-band sleepy", y=SLEEPY)
    return plot


def _step(name: str, text: str, start: float, end: float, kind: str) -> dict[str, Any]:
    plot = Plot(Axis(*KSS_RANGE), UPRIGHT, f"{name}: {text}", height_px=16)
    plot.zone("plot-track")
    plot.bar((start, end), (0, 1), kind)
    plot.rule(end, "solid")
    return {"name": capfirst(name), "text": local_decimals(text), "plot": plot}


def _describe(check: Check) -> str:
    parts = [date_format(timezone.localtime(check.at), "D j M H:i"), str(check.verdict.get_outcome_display())]
    if (kss := check.verdict.result.get("kss_estimate")) is not None:
        parts.append(_("estimate %.1f") % kss)
    if rating := check.inputs.get("kss"):
        parts.append(_("own rating %d") % rating)
    return ", ".join(parts)


def _local(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    return timezone.localtime(moment) if moment.tzinfo else timezone.make_aware(moment)
