"""One file, in the forms that readers ask for. Each form is worked out once, on first use."""

from dataclasses import dataclass
from functools import cached_property

from fitcheck.recordings.columns import roles_of
from fitcheck.recordings.labels import Role
from fitcheck.recordings.quoted_rows import unquote_rows
from fitcheck.recordings.table import Table, parse_table
from fitcheck.recordings.text import to_utf8


@dataclass(frozen=True)
class Source:
    data: bytes

    @cached_property
    def text(self) -> bytes | None:
        """The file as UTF-8 with LF line ends; None if it is not text."""
        text = to_utf8(self.data)
        return text and unquote_rows(text)

    @cached_property
    def table(self) -> Table | None:
        """The file's rows of numbers; None if it has none."""
        return parse_table(self.text) if self.text else None

    @cached_property
    def roles(self) -> list[Role]:
        """What each of the table's columns holds."""
        return roles_of(self.table) if self.table else []
