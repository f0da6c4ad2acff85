"""Pircher's twenty parameters, named and explained for people."""

from dataclasses import dataclass

from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _


@dataclass(frozen=True)
class Parameter:
    key: str
    label: str | Promise
    meaning: str | Promise
    unit: str = ""
    decimals: int = 0


HRV = (
    Parameter("mean_hr_bpm", _("Heart rate"), _("Heartbeats a minute, on average."), "bpm"),
    Parameter("sdnn_ms", "SDNN", _("How much the time between beats varies overall."), "ms", 1),
    Parameter(
        "rmssd_ms",
        "RMSSD",
        _("How much that time changes from one beat to the next. It is usually higher at rest."),
        "ms",
        1,
    ),
    Parameter("pnn50_pct", "pNN50", _("How often that time changes by more than 50 ms in one beat."), "%", 1),
    Parameter("total_power_ms2", _("Total power"), _("The size of all swings in heart rate."), "ms²"),
    Parameter(
        "lf_ms2",
        _("LF power"),
        _("Slow swings of 7 to 25 seconds, tied to how the body steadies blood pressure."),
        "ms²",
    ),
    Parameter("hf_ms2", _("HF power"), _("Quick swings of 2.5 to 7 seconds, mostly from breathing."), "ms²"),
    Parameter("lf_norm", _("LF share"), _("The slow swings as a share of slow and quick."), decimals=2),
    Parameter("hf_norm", _("HF share"), _("The quick swings as a share of slow and quick."), decimals=2),
    Parameter(
        "lf_hf",
        "LF/HF",
        _("Slow swings divided by quick ones. Two minutes give only a rough value."),
        decimals=2,
    ),
)
PULSE_WAVE = (
    Parameter(
        "pat_ms",
        _("Pulse arrival time"),
        _("From the heartbeat to the pulse's start. It needs an ECG too, and differs between devices."),
        "ms",
    ),
    Parameter(
        "total_pulse_duration_ms",
        _("Total pulse duration"),
        _("From the start of one pulse to the start of the next."),
        "ms",
    ),
    Parameter(
        "systolic_time_ms", _("Systolic time"), _("How long the pulse takes to rise to its first peak."), "ms"
    ),
    Parameter(
        "systolic_time_rel",
        _("Systolic time / duration"),
        _("That rise as a share of the whole pulse."),
        decimals=2,
    ),
    Parameter(
        "notch_time_ms", _("Notch time"), _("From the pulse's start to the dip after its first peak."), "ms"
    ),
    Parameter(
        "notch_time_rel",
        _("Notch time / duration"),
        _("How far through the pulse the dip comes."),
        decimals=2,
    ),
    Parameter(
        "diastolic_time_rel",
        _("Second peak time / duration"),
        _("How far through the pulse the second peak comes. That peak is an echo from the arteries."),
        decimals=2,
    ),
    Parameter(
        "diastolic_to_systolic",
        _("Second peak / first peak"),
        _("The height of the echo against the first peak. It tends to rise as small arteries tighten."),
        decimals=2,
    ),
    Parameter(
        "notch_to_systolic",
        _("Notch / first peak"),
        _("The height of the dip against the first peak."),
        decimals=2,
    ),
    Parameter(
        "notch_to_diastolic",
        _("Notch / second peak"),
        _("The height of the dip against the second peak."),
        decimals=2,
    ),
)
GROUPS = (("hrv", _("Heart rate variability"), HRV), ("pulse_wave", _("Pulse wave"), PULSE_WAVE))
