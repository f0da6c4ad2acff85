"""Which of a file's channels to use as its ECG and its pulse wave."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fitcheck.recordings import labels, refusals
from fitcheck.recordings.content import Wave, recognise
from fitcheck.recordings.recording import Hints, Waveform
from fitcheck.recordings.timeline import CHUNK_SAMPLES

WAVES: tuple[Wave, ...] = ("ecg", "ppg")
SPOKEN = {"ecg": "an ECG", "ppg": "a pulse wave (PPG)"}
# No more channels than this are converted just to see what they hold.
MAX_INSPECTED = 12
# A camera's mean colour this near the top of its eight bits has most of its pixels saturated.
SATURATED = (254, 255)
MAX_SATURATED_SHARE = 0.1


@dataclass(frozen=True)
class Choice:
    waves: dict[Wave, Waveform]
    notes: tuple[str, ...] = ()


def choose(
    names: Sequence[str], usable: Sequence[int], load: Callable[[int], Waveform], hints: Hints
) -> Choice:
    """Choose among the `usable` places by the user's word, then by name, then by content, or ask."""
    wanted = [wave for wave in WAVES if hints.signal == wave] or list(WAVES)
    if hints.channel and hints.channel.strip():
        return _given(labels.find_channel(hints.channel, names), names, usable, load, hints)
    roles = {place: labels.role_of(names[place]) for place in usable}
    named: dict[Wave, Waveform] = {}
    for wave in wanted:
        places = [place for place in usable if roles[place] == wave]
        if places:
            places.sort(key=lambda place: labels.lead_rank(names[place]))
            named[wave] = _first_not_flat(places[:MAX_INSPECTED], load)
    lights = [place for place in usable if roles[place] == "light"][:MAX_INSPECTED]
    if lights and "ppg" in wanted and "ppg" not in named:
        place = _best_ppg_channel(lights, load)
        return Choice({**named, "ppg": load(place)}, (f"Channel {place + 1} was read as {SPOKEN['ppg']}.",))
    if named:
        # Beside an ECG, a column called "pulse" or "hr" may be the raw pulse wave.
        rates = [place for place in usable if roles[place] == "bpm"] if "ppg" not in named else []
        pulse = _by_content(rates[:MAX_INSPECTED], load, [wave for wave in wanted if wave == "ppg"])
        return Choice(named | pulse.waves, pulse.notes)

    unnamed = [place for place in usable if roles[place] in ("unknown", "bpm")]
    if hints.signal and len(unnamed) == 1:
        return Choice({wanted[0]: load(unnamed[0])})
    if (found := _by_content(unnamed[:MAX_INSPECTED], load, wanted)).waves:
        return found
    if hints.signal and not unnamed:
        raise refusals.no_such_signal(hints.signal)
    raise refusals.needs_signal() if len(unnamed) == 1 else refusals.needs_channel(len(names))


def _given(
    place: int, names: Sequence[str], usable: Sequence[int], load: Callable[[int], Waveform], hints: Hints
) -> Choice:
    if place not in usable:
        raise refusals.no_such_channel(len(names))
    role = labels.role_of(names[place])
    said = hints.signal or ("ppg" if role == "light" else role)
    for wave in WAVES:
        if said == wave:
            return Choice({wave: load(place)})
    if (found := _by_content([place], load, WAVES)).waves:
        return found
    raise refusals.needs_signal()


def _first_not_flat(places: list[int], load: Callable[[int], Waveform]) -> Waveform:
    """The first that is not flat, as an unplugged lead is; failing that, the first."""
    for place in places:
        waveform = load(place)
        if len(places) == 1 or np.fmax.reduce(waveform.samples) > np.fmin.reduce(waveform.samples):
            return waveform
    return load(places[0])


def _best_ppg_channel(places: list[int], load: Callable[[int], Waveform]) -> int:
    """Of a camera's or an oximeter's colours, the strongest that shows a pulse and is not saturated."""

    def merit(place: int) -> tuple[bool, bool, float]:
        waveform = load(place)
        firsts = range(0, len(waveform.samples), CHUNK_SAMPLES)
        parts = (waveform.samples[first : first + CHUNK_SAMPLES + 1] for first in firsts)
        movement = sum(float(np.nansum(np.abs(np.diff(part)))) for part in parts)
        saturated = (waveform.samples >= SATURATED[0]) & (waveform.samples <= SATURATED[1])
        has_headroom = bool(saturated.mean() <= MAX_SATURATED_SHARE)
        return recognise(waveform.samples, waveform.rate_hz) == "ppg", has_headroom, movement

    return max(places, key=merit)


def _by_content(places: list[int], load: Callable[[int], Waveform], wanted: Sequence[Wave]) -> Choice:
    waves: dict[Wave, Waveform] = {}
    notes = []
    for place in places:
        waveform = load(place)
        wave = recognise(waveform.samples, waveform.rate_hz)
        if wave is not None and wave in wanted and wave not in waves:
            waves[wave] = waveform
            notes.append(f"Channel {place + 1} was read as {SPOKEN[wave]}, going by its shape.")
    return Choice(waves, tuple(notes))
