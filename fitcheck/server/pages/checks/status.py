"""A driver's readiness together with the checks that it names, as the board and a check's page show it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from fitcheck.server.apps.checks.attempts import BULKY
from fitcheck.server.apps.checks.models import Check, Kind, Readiness
from fitcheck.server.pages.checks.wording import NOT_CLEARED, WARNINGS
from fitcheck.server.pages.languages.reasons import reason_text


@dataclass(frozen=True)
class OpenFlag:
    check: Check
    outcome: str
    not_cleared: list[Any]

    @property
    def reason(self) -> str | None:
        late = getattr(self.check, "late_conflict", None)
        if late and late.outcome:
            return _("From a duty log that arrived later: %(reason)s") % {
                "reason": reason_text(late.reasons[0])
            }
        verdict = getattr(self.check, "verdict", None)
        return reason_text(verdict.result["reasons"][0]) if verdict else None


@dataclass(frozen=True)
class Status:
    readiness: Readiness
    latest: Check | None
    earlier: list[Check]
    flags: list[OpenFlag]

    @property
    def warnings(self) -> list[Any]:
        return [WARNINGS[code] for code in self.readiness.warnings]

    @property
    def earlier_flags(self) -> list[OpenFlag]:
        return [flag for flag in self.flags if flag.check != self.latest]

    @property
    def to_open(self) -> Check | None:
        """The check on which one decision settles the most."""
        settles_all = self.latest and self.latest.kind == Kind.PRE_SHIFT and not self.latest.pending
        return self.flags[-1].check if self.flags and not settles_all else self.latest

    @property
    def tone(self) -> str:
        outcomes = {flag.outcome for flag in self.flags} | ({"unfit"} if self.readiness.held_until else set())
        return next((each for each in ("unfit", "caution") if each in outcomes), "inconclusive")


def statuses(rows: Sequence[Readiness]) -> list[Status]:
    """In one query. A check that has just been erased is left out."""
    ids = {
        key for row in rows for key in (row.latest_id, *row.earlier, *(flag["check"] for flag in row.flags))
    }
    found = (
        Check.objects.filter(pk__in=ids - {None})
        .select_related("verdict", "late_conflict")
        .defer(*BULKY)
        .order_by()
    )
    checks = {str(check.pk): check for check in found}
    return [
        Status(
            row,
            checks.get(str(row.latest_id)),
            [checks[key] for key in row.earlier if key in checks],
            [
                OpenFlag(
                    checks[flag["check"]], flag["verdict"], [NOT_CLEARED[why] for why in flag["not_cleared"]]
                )
                for flag in row.open_flags
                if flag["check"] in checks
            ],
        )
        for row in rows
    ]
