"""Keys and values as people type them, in `replay` and in the library."""

import json
from datetime import datetime

import pytest

from fitcheck import typed
from fitcheck.cli import main
from fitcheck.sleepiness import CaseError, Policy
from tests.sleepiness.builders import case, night


@pytest.fixture
def replay(data, capsys):
    def run(name, *flags):
        main(["replay", str(data / "inputs" / "typed" / name), "--json", *flags])
        printed = capsys.readouterr()
        return [json.loads(line) for line in printed.out.splitlines()], printed.err

    return run


@pytest.mark.parametrize(
    ("name", "verdicts"),
    [
        ("key_KSS.jsonl", ["unfit"]),
        ("key_sleep.jsonl", ["unfit"]),
        ("dotted_time.jsonl", ["unfit", "unfit"]),
        ("typed_forms.jsonl", ["fit"] * 6),
    ],
)
def test_what_was_meant_is_what_is_judged(replay, name, verdicts):
    assert [row["verdict"] for row in replay(name)[0]] == verdicts


@pytest.mark.parametrize("name", ["driver_nbsp.jsonl", "driver_nfd.jsonl"])
def test_ids_that_look_alike_share_a_history(replay, name):
    assert {"earlier_ratings", "reaction"} <= set(replay(name)[0][1]["basis"])


def test_broken_json_gives_its_line(replay, data):
    _, error = replay(
        "key_KSS.jsonl", "--policy", str(data / "inputs" / "typed" / "policy_trailing_comma.json")
    )
    assert "line 12" in error or "line 11" in error  # Python 3.13 points at the comma itself


def test_other_unknown_keys_are_ignored_and_listed(tmp_path, capsys):
    line = {
        "Driver": "d",
        "at": "2026-03-02T10:00",
        "kss": 3,
        "route": 7,
        "kss_estimate": 9,
        "sleep_quality": 1,
    }
    (tmp_path / "cases.jsonl").write_text(json.dumps(line))
    assert main(["replay", str(tmp_path / "cases.jsonl"), "--json"]) == 0
    row = json.loads(capsys.readouterr().out)
    assert (row["driver"], row["verdict"]) == ("d", "fit")
    assert row["ignored_keys"] == ["route", "kss_estimate", "sleep_quality"]


@pytest.mark.parametrize(
    ("key", "meant"),
    [
        ("kss_score", "kss"),
        ("sleepz", "sleeps"),
        ("selep s", "sleeps"),
        ("shift_ends", "shift_end"),
        ("reaction", "reaction_ms"),
        ("depot", None),
        ("steps", None),
        ("rss", None),
    ],
)
def test_a_near_miss_is_refused_by_name(key, meant):
    if meant is None:
        assert case(**{key: 5}) == case()
        return
    with pytest.raises(CaseError, match=f"{key}.*{meant}"):
        case(**{key: 5})


def test_two_spellings_that_disagree_are_refused():
    assert case(kss=None, KSS=9).kss == case(kss=9, KSS=9).kss == 9
    with pytest.raises(CaseError, match="twice"):
        case(kss=2, KSS=9)


def test_nested_keys_and_a_policy_are_read_in_any_case():
    shouted = {key.upper(): value for key, value in night(20).items()}
    assert case(Sleeps=[shouted], tracker={"Worn": [shouted], "sleep": [shouted]}) == case(
        sleeps=[night(20)], tracker={"worn": [night(20)], "sleeps": [night(20)]}
    )
    assert Policy.from_json({"Caution_P": "0,3", "required": ["Sleep"]}) == Policy(
        caution_p=0.3, required=("sleep",)
    )


@pytest.mark.parametrize(
    ("clock", "read"),
    [
        ("05.40", "05:40"),
        ("5:40", "05:40"),
        ("5.40.30+01:00", "05:40:30+01:00"),
        ("12:05 am", "00:05"),
        ("5:40 PM", "17:40"),
        ("05:40:00.250Z", "05:40:00.250Z"),
        ("05.5", None),
        ("05,40", None),
        ("17:40 pm", None),
        ("", None),
    ],
)
def test_times(clock, read):
    assert typed.moment(f"2026-03-02 {clock}") == (read and datetime.fromisoformat(f"2026-03-02T{read}"))


@pytest.mark.parametrize(
    ("text", "value"), [("130 Hz", 130), ("129,9", 129.9), ("1,000", None), ("1 kHz", None), ("130 ms", None)]
)
def test_numbers(text, value):
    assert typed.number(text, "rate_hz") == value
