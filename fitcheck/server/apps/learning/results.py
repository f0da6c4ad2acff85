"""What is kept of a run's report.json: the candidates, and the models of those that are on offer."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from fitcheck.sleepiness import VERDICTS, Model
from fitcheck.sleepiness.records import Record
from fitcheck.training import OUR_METHOD
from fitcheck.training.titles import title_of


@dataclass(frozen=True)
class Candidate(Record):
    name: str
    title: str
    reason: str  # why it is offered, or why not
    model: Model | None = None  # only if it is offered
    rmse: float | None = None
    current_rmse: float | None = None
    changed: int | None = None
    stricter: int | None = None
    milder: int | None = None
    judged_again: int | None = None


@dataclass(frozen=True)
class Results(Record):
    cases: int
    rated: int
    drivers: int
    candidates: tuple[Candidate, ...]

    @classmethod
    def read(cls, folder: Path) -> Self:
        """Parses the files itself: importing the code that writes them would load scikit-learn."""
        report = json.loads((folder / "report.json").read_bytes())
        found = [_candidate(entry, folder) for entry in report["models"] if entry["paper"] == OUR_METHOD]
        found.sort(key=lambda each: (each.model is None, each.rmse is None, each.rmse))
        return cls(report["cases"], report["rated"], report["drivers"], tuple(found))

    @property
    def tried(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if candidate.rmse is not None]

    @property
    def skipped(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if candidate.rmse is None]

    @property
    def any_offered(self) -> bool:
        return any(candidate.model for candidate in self.candidates)


def _candidate(entry: dict[str, Any], folder: Path) -> Candidate:
    if entry["skipped"]:
        return Candidate(entry["name"], title_of(entry["name"]), entry["skipped"])
    facts = entry["facts"]["candidate"]
    changed = sum(change["checks"] for change in facts["changes"])
    stricter = sum(
        change["checks"]
        for change in facts["changes"]
        if VERDICTS.index(change["after"]) > VERDICTS.index(change["before"])
    )
    candidate = Candidate(
        name=entry["name"],
        title=facts["title"],
        reason=facts["reason"],
        rmse=entry["rmse"],
        current_rmse=entry["scores"]["current"]["rmse"]["value"],
        changed=changed,
        stricter=stricter,
        milder=changed - stricter,
        judged_again=facts["checks"],
    )
    if not facts["offered"]:
        return candidate
    return replace(candidate, model=Model.from_json(json.loads((folder / entry["file"]).read_bytes())))
