"""Measure recordings: beats, signal quality, HRV and the pulse wave. Needs no database."""

import sys
from argparse import ArgumentParser, Namespace
from typing import Any

from fitcheck.cli.hints import add_hints
from fitcheck.cli.output import format_result

# (group, key, label, format): what people see. `--json` holds the rest.
SHOWN = (
    ("hrv", "mean_hr_bpm", "Heart rate", "{:.1f} bpm"),
    ("hrv", "rmssd_ms", "RMSSD", "{:.1f} ms"),
    ("hrv", "sdnn_ms", "SDNN", "{:.1f} ms"),
    ("hrv", "pnn50_pct", "pNN50", "{:.1f} %"),
    ("hrv", "lf_ms2", "LF power", "{:.0f} ms^2"),
    ("hrv", "hf_ms2", "HF power", "{:.0f} ms^2"),
    ("hrv", "lf_hf", "LF/HF", "{:.2f}"),
    ("pulse_wave", "pat_ms", "Pulse arrival", "{:.0f} ms"),
    ("pulse_wave", "systolic_time_ms", "Systolic time", "{:.0f} ms"),
    ("pulse_wave", "total_pulse_duration_ms", "Pulse duration", "{:.0f} ms"),
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="an ECG, PPG or RR recording")
    parser.add_argument("--json", action="store_true", help="print one line of JSON per file")
    add_hints(parser)


def run(args: Namespace) -> int:
    all_ok = [_report(path, args, first=not number) for number, path in enumerate(args.files)]
    return 0 if all(all_ok) else 1


def _report(path: str, args: Namespace, first: bool) -> bool:
    """Print one file's result, and return whether it is `ok`."""
    # Imported here because `--help` does not need NumPy or the readers.
    from fitcheck.analysis import analyze_path
    from fitcheck.recordings import Hints

    analysis = analyze_path(path, Hints(args.rate, args.signal, args.channel))
    if args.json:
        sys.stdout.writelines(analysis.json_text({"file": path}))
        print(flush=True)
    else:
        print(("" if first else "\n") + _for_people({"file": path, **analysis.summary()}), flush=True)
    return analysis.measurements.status == "ok"


def _for_people(result: dict[str, Any]) -> str:
    rows = []
    if result["format"]:
        rate = f" at {result['sample_rate_hz']:g} Hz" if result["sample_rate_hz"] else ""
        signals = " and ".join(signal.upper() for signal in result["signals"])
        rows.append(("Recording", f"{result['duration_s']:.0f} s of {signals}{rate} ({result['format']})"))
    if result["status"] == "ok":
        (start_s, end_s), quality = result["window_s"], result["quality"]
        rows.append(("Measured", f"{start_s:.0f} to {end_s:.0f} s of the {quality['signal'].upper()}"))
        rows.append(("Intervals", f"{quality['intervals']}, of which {quality['left_out']} left out"))
    for group, key, label, layout in SHOWN:
        if result[group]:
            value = result[group][key]
            rows.append((label, "not measured" if value is None else layout.format(value)))
    rows += [("Note", note) for note in result["notes"]]
    return format_result(result, rows)
