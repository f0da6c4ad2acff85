"""Checked access to the fields of a JSON object that a user wrote."""

import re
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any

from fitcheck import typed

# Times outside these years are typing mistakes or unset device clocks.
FIRST_YEAR, LAST_YEAR = 1980, 2199
LONGEST_TEXT = 1000
# Databases refuse a null character, and half of a surrogate pair has no encoding.
UNSTORABLE = re.compile(r"[\x00\ud800-\udfff]")


class FieldError(ValueError):
    """A bad value: `field` names it, and `message` says what is expected."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return f"{self.field}: {self.message}"


class CaseError(FieldError):
    """A case holds a bad value."""


class PolicyError(FieldError):
    """A policy holds a bad value."""


def quoted(value: Any) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, Mapping | list | tuple):
        return "an object" if isinstance(value, Mapping) else "a list"
    if isinstance(value, int) and abs(value) > 10**30:
        return "a huge number"
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


class Fields:
    """Reads one object. Null and blank text count as absent. Errors in a nested object name its parent."""

    def __init__(
        self,
        data: Any,
        error: type[FieldError],
        name: str,
        *,
        nested: bool = False,
        known: Collection[str] = (),
    ) -> None:
        """With `known`, keys are matched to those as people type them, and the rest are left in `ignored`."""
        if not isinstance(data, Mapping):
            raise error(name, f"Expected an object with named fields, not {quoted(data)}.")
        self.data = data
        self._error = error
        self._parent = name if nested else None
        self.ignored: list[str] = []
        if known:
            try:
                names, self.ignored = typed.match_keys(data, known)
            except typed.KeyMistakeError as mistake:
                raise self.error(mistake.key, mistake.message) from None
            self.data = {key: data[given] for key, given in names.items()}

    def error(self, key: str, message: str) -> FieldError:
        return self._error(self._parent, f"{key}: {message}") if self._parent else self._error(key, message)

    def get(self, key: str) -> Any:
        value = self.data.get(key)
        return (value.strip() or None) if isinstance(value, str) else value

    def text(self, key: str) -> str | None:
        value = self.get(key)
        if value is None:
            return None
        if not isinstance(value, str) or len(value) > LONGEST_TEXT:
            raise self.error(key, f"Expected text of at most {LONGEST_TEXT} characters, not {quoted(value)}.")
        if UNSTORABLE.search(value):
            raise self.error(key, "The text holds a character that cannot be stored. Type it again.")
        return value

    def choice(self, key: str, options: Sequence[str]) -> str | None:
        value = self.get(key)
        if value is None or value in options:
            return value
        if chosen := typed.choice(value, options):
            return chosen
        raise self.error(key, f"Expected one of {', '.join(options)}, not {quoted(value)}.")

    def flag(self, key: str) -> bool:
        value = self.get(key)
        value = (
            {"true": True, "false": False}.get(value.casefold(), value) if isinstance(value, str) else value
        )
        if value is not None and not isinstance(value, bool):
            raise self.error(key, f"Expected true or false, not {quoted(value)}.")
        return bool(value)

    def number(self, key: str, low: float, high: float) -> float | None:
        value = self.get(key)
        return None if value is None else self.in_range(key, value, low, high)

    def whole_number(self, key: str, low: int, high: int) -> int | None:
        value = self.number(key, low, high)
        if value is not None and value != int(value):
            raise self.error(key, f"Expected a whole number from {low} to {high}, not {value}.")
        return None if value is None else int(value)

    def in_range(self, key: str, value: Any, low: float, high: float) -> float:
        # The usual case first: a stored history is read again at every check.
        if type(value) in (int, float) and low <= value <= high:
            return value
        if isinstance(value, str) and (number := typed.number(value, key)) is not None:
            value = number
        # NaN fails the comparison, as it should.
        if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value <= high:
            raise self.error(key, f"Expected a number from {low:g} to {high:g}, not {quoted(value)}.")
        return value

    def items(self, key: str, most: int) -> Sequence[Any]:
        value = self.get(key)
        if value is None:
            return ()
        if not isinstance(value, list | tuple):
            raise self.error(key, f"Expected a list, not {quoted(value)}.")
        if len(value) > most:
            raise self.error(key, f"The list has {len(value)} entries. Give at most {most}.")
        return value

    def time(self, key: str) -> datetime | None:
        value = self.get(key)
        if value is None:
            return None
        moment = typed.moment(value) if isinstance(value, str) else value
        if not isinstance(moment, datetime):
            raise self.error(key, f"Expected a date and time such as 2026-03-02T05:40, not {quoted(value)}.")
        if not FIRST_YEAR <= moment.year <= LAST_YEAR:
            raise self.error(key, f"The year {moment.year} cannot be right. Check the date.")
        return moment

    def required_time(self, key: str) -> datetime:
        moment = self.time(key)
        if moment is None:
            raise self.error(key, "This is required: a date and time such as 2026-03-02T05:40.")
        return moment
