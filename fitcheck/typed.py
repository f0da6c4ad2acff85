"""Values and keys as people type them. A case, a policy, a flag and a REST body are all read this way."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from datetime import date, datetime
from typing import Any

# Other names that can mean only one thing, and are honoured.
ALIASES = {
    "sleeps": ("sleep", "sleep_times", "sleep_periods"),
    "duties": ("duty", "dutys"),
    "reaction_ms": ("reactions_ms", "reaction_times_ms"),
    "false_starts": ("false_start",),
    "time_zone": ("tz",),
    "active": ("is_active",),
}
# Keys that bear on safety. In their absence these names are refused, as is a slip of one letter.
NEAR_MISSES = {
    "kss": ("ks", "kks", "kkss", "ksss", "kss_rating", "kss_score", "karolinska", "own_rating", "sleepiness"),
    "sleeps": ("slept", "sleep_hours", "hours_slept", "sleep_start", "sleep_end"),
    "reaction_ms": ("reaction", "reactions", "reaction_time", "reaction_times", "rt_ms"),
    "shift_end": ("end_of_shift", "shift_end_at", "shift_end_time"),
    "active": ("inactive", "deactivated", "enabled", "disabled"),
    **dict.fromkeys(("false_starts", "duties", "tracker", "time_zone", "recording", "worn"), ()),
}
SHORTEST_WITH_SLIPS = 6  # a shorter key is one letter away from too many honest ones
NO_SLIPS = ("trucker", "tracked")

_NUMBER = re.compile(r"-?[0-9]{1,12}(\.[0-9]{1,20})?")
_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2},[0-9]{3}")  # or a decimal comma: nobody can tell
_CLOCK = re.compile(
    r"(\d{4}-\d\d-\d\d)(?:T| +)(\d\d?)[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))? ?([AP]M)? ?(Z|[+-][\d:]+)?"
)
_FRACTION_OF_AN_HOUR = re.compile(r"[\d-]+\D\d\d[.,]")  # Python would take it for a fraction of a second
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))


class KeyMistakeError(ValueError):
    def __init__(self, key: str, message: str) -> None:
        super().__init__(key, message)
        self.key, self.message = key, message


def folded(name: str) -> str:
    """Without case, spaces and punctuation, so that `shiftEnd` and `Shift end` are `shift_end`."""
    return "".join(filter(str.isalnum, name.casefold()))


def match_keys(data: Mapping[Any, Any], known: Collection[str]) -> tuple[dict[str, Any], list[str]]:
    """Each known key with the name that `data` has for it, and the names that mean nothing."""
    names = {key: key for key in data if key in known}
    others = [key for key in data if key not in known]
    if not others:
        return names, []
    meanings = {folded(name): key for key in known for name in (key, *ALIASES.get(key, ()))}
    ignored = []
    for name in others:
        key = meanings.get(folded(str(name)))
        if key and (key not in names or data[names[key]] in (None, "")):
            names[key] = name
        elif key and folded(name) == folded(key) and data[name] not in (None, "", data[names[key]]):
            raise KeyMistakeError(key, f"It is given twice, as {names[key]!r} and {name[:40]!r}. Keep one.")
        else:
            ignored.append(name)
    for name in ignored:
        for key in NEAR_MISSES.keys() & set(known) - names.keys():
            if data[name] not in (None, "") and _is_near_miss(folded(str(name)), key):
                raise KeyMistakeError(key, f"There is no key {name[:40]!r}. Did you mean {key!r}?")
    return names, [str(name) for name in ignored]


def _is_near_miss(name: str, key: str) -> bool:
    wanted = folded(key)
    if name in NO_SLIPS:
        return False
    return name in map(folded, NEAR_MISSES[key]) or (
        len(wanted) >= SHORTEST_WITH_SLIPS and _is_slip(name, wanted)
    )


def _is_slip(one: str, other: str) -> bool:
    """One letter added, dropped, changed, or swapped with its neighbour."""
    same = next((n for n, pair in enumerate(zip(one, other, strict=False)) if len(set(pair)) > 1), None)
    if same is None:
        return abs(len(one) - len(other)) == 1
    one, other = one[same:], other[same:]
    return one[1:] in (other, other[1:]) or one == other[1:] or one == other[1::-1] + other[2:]


def choice(value: Any, options: Iterable[str]) -> str | None:
    """None if it is none of them."""
    return next((each for each in options if isinstance(value, str) and folded(value) == folded(each)), None)


def number(text: str, key: str = "") -> float | None:
    """With a decimal point or comma, and the unit that `key` ends in, as "130 Hz" for `rate_hz`."""
    text = text.strip().casefold()
    if "_" in key:
        text = text.removesuffix(key.rpartition("_")[2]).strip()
    if _THOUSANDS.fullmatch(text) or not _NUMBER.fullmatch(text := text.replace(",", ".")):
        return None
    return float(text) if "." in text else int(text)


def moment(text: str) -> datetime | None:
    """ISO 8601, also with the time as 5:40, 05.40 or 5:40 pm. A date alone is none: the hour matters."""
    text = " ".join(text.upper().split())
    if match := _CLOCK.fullmatch(text):
        day, hour, minute, second, half, offset = match.groups()
        if half and not 1 <= int(hour) <= 12:
            return None
        hours = int(hour) % 12 + 12 * (half == "PM") if half else int(hour)
        text = f"{day}T{hours:02}:{minute}:{second or '00'}{offset or ''}"
    elif _FRACTION_OF_AN_HOUR.match(text) or _is_bare_date(text):
        return None
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        return None


def _is_bare_date(text: str) -> bool:
    try:
        date.fromisoformat(text)
    except ValueError:
        return False
    return True


def plain_id(text: str) -> str:
    """One spelling for ids that look alike: one Unicode form, ordinary spaces, nothing invisible."""
    if text.isascii():
        return text
    text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return "".join(" " if letter.isspace() else letter for letter in text).strip()
