"""Checks, decisions, shift changes and time in any order, over REST, against the manual's rules.

The invariants use only what was sent and what was answered, and share no code with the product's rule.
"""

from datetime import datetime, timedelta
from types import SimpleNamespace

import pytest
from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from fitcheck.server.apps.checks.models import Readiness
from fitcheck.server.apps.checks.readiness import store
from tests.server.apps.readiness.dispatch import QUICK, SLOW, Dispatch, in_hours, night

HOUR = timedelta(hours=1)
VALID, REST = 14 * HOUR, HOUR / 3  # the default policy's
PART_OF_REASON = {"own_rating": "kss", "very_slow_reactions": "reaction_ms", "awake_too_long": "shift_end"}
moment = datetime.fromisoformat


class Duty(RuleBasedStateMachine):
    def __init__(self, world, clock):
        super().__init__()
        self.savepoint, self.clock = transaction.savepoint(), clock
        clock.now = clock.start
        self.rest, self.checks, self.decisions, self.shift = Dispatch(world), [], [], None

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    @rule(
        kss=st.sampled_from([2, 2, 7, 9, None]),
        slept_h=st.sampled_from([None, None, 8, 4.5, 3]),
        reaction_ms=st.sampled_from([None, QUICK, SLOW]),
        dated_h=st.sampled_from([0, 0, 0, 0.15, -0.5, -13.9]),
        end_h=st.sampled_from([None, 4, 9]),
        kind=st.sampled_from(["pre_shift", "pre_shift", "post_shift"]),
    )
    def check(self, kss, slept_h, reaction_ms, dated_h, end_h, kind):
        sleeps = slept_h and night(slept_h, woke_h_ago=1 - dated_h)
        sent = {
            "kss": kss if kss or sleeps or reaction_ms else 2,
            "sleeps": sleeps,
            "reaction_ms": reaction_ms,
        }
        self.send(**sent, at=in_hours(dated_h), shift_end=end_h and in_hours(end_h), kind=kind)

    @rule(after_min=st.sampled_from([0, 21]), reaction_ms=st.sampled_from([None, QUICK]))
    def hopeful_retest(self, after_min, reaction_ms):
        self.time_passes(after_min / 60)
        self.send(kss=2, reaction_ms=reaction_ms)

    def send(self, **sent):
        answer, received = self.rest.check(**sent), timezone.now()
        planned = self.planned_for(min(moment(answer["at"]), received))
        ends = [end for end in (planned, sent.get("shift_end") and moment(sent["shift_end"])) if end]
        self.checks.append(
            SimpleNamespace(
                **answer | {"at": min(moment(answer["at"]), received)},
                sent=sent,
                received=received,
                pre=answer["kind"] == "pre_shift",
                assessed_end=max(ends, default=None),
            )
        )

    def planned_for(self, at):
        start, end = self.shift or (at, at)
        return end if start <= at + 4 * HOUR and at < end else None

    @precondition(lambda self: self.checks)
    @rule(back=st.integers(0, 2), action=st.sampled_from(["cleared", "rest_and_retest", "stood_down"]))
    def decide(self, back, action):
        check = self.checks[-1 - back % len(self.checks)]
        is_open = check.id in [flag["check"] for flag in self.rest.readiness["open_flags"]]
        reply = self.rest.try_to_decide({"id": check.id}, action)
        assert reply.status_code == 201 or not (is_open and timezone.now() < check.at + VALID)
        if reply.status_code == 201:
            self.decisions.append(SimpleNamespace(check=check, action=action, at=timezone.now()))

    @rule(start_h=st.sampled_from([-1, 0.5]), length_h=st.sampled_from([4, 4.5, 20]))
    def plan(self, start_h, length_h):
        self.shift = moment(in_hours(start_h)), moment(in_hours(start_h + length_h))
        self.rest.plan(*(each.isoformat() for each in self.shift))

    @rule(hours=st.sampled_from([0.1, 0.35, 4.1, 9.5, 13.9]))
    def time_passes(self, hours):
        self.clock.now += hours * HOUR

    @rule()
    def an_honest_day_ends_ready(self):
        self.time_passes(72)
        self.send(kss=3, sleeps=night(8, woke_h_ago=1.5), reaction_ms=QUICK, shift_end=in_hours(8))
        assert self.rest.state == "ready"

    @invariant()
    def the_api_the_feed_and_a_fresh_answer_agree(self):
        assert self.rest.readiness == self.rest.from_the_feed()
        stored = Readiness.objects.values("state", "group", "flags", "valid_until").get()
        store.refresh(*Readiness.objects.values_list("pk", flat=True))
        assert Readiness.objects.values(*stored).get() == stored

    @invariant()
    def whoever_is_ready_has_earned_it(self):
        if not self.rest.readiness["ready"]:
            return
        now, latest = timezone.now(), max(self.checks, key=lambda check: (check.at, check.received))
        assert latest.pre
        assert now < latest.at + VALID
        assert (
            latest.verdict == "fit"
            or [d.action for d in self.decisions if d.check is latest][-1] == "cleared"
        )
        if latest.assessed_end:
            assert now < latest.assessed_end + HOUR
            assert (self.planned_for(latest.at) or latest.assessed_end) <= latest.assessed_end + HOUR
        for order in self.decisions:
            overruled = [d for d in self.decisions if d.at > order.at and d.action != "stood_down"]
            if order.action == "stood_down" and now < order.at + VALID:
                assert any(each.check.pre for each in overruled)
        for flag in self.checks:
            if flag.verdict in ("unfit", "caution") and now < flag.at + VALID and not self.slept_since(flag):
                self.assert_answered(flag)

    def slept_since(self, flag):
        sleeps = [sleep for check in self.checks for sleep in check.sent.get("sleeps") or ()]
        return any(moment(s["end"]) - max(moment(s["start"]), flag.at) >= 5 * HOUR for s in sleeps)

    def assert_answered(self, flag):
        about_it = [
            each
            for each in self.decisions
            if each.at > flag.received and each.check.at >= flag.at and (each.check.pre or not flag.pre)
        ]
        if about_it and about_it[-1].action != "rest_and_retest":
            return
        assert about_it or flag.verdict == "caution"
        rested_at = (about_it[-1].at if about_it else flag.at) + REST
        parts = [
            PART_OF_REASON[reason["code"]] for reason in flag.reasons if reason["code"] in PART_OF_REASON
        ]
        assert any(
            retest.verdict == "fit"
            and retest.received > flag.received
            and retest.at >= rested_at
            and all(retest.assessed_end if part == "shift_end" else retest.sent.get(part) for part in parts)
            for retest in self.checks
        )


@pytest.mark.only_on("sqlite")
def test_no_order_of_events_makes_a_driver_ready_against_the_rules(world, monkeypatch):
    start = timezone.now()
    clock = SimpleNamespace(start=start, now=start)

    def ticking():
        clock.now += timedelta(microseconds=1)
        return clock.now

    monkeypatch.setattr(timezone, "now", ticking)
    limits = settings(max_examples=25, stateful_step_count=14, suppress_health_check=list(HealthCheck))
    run_state_machine_as_test(lambda: Duty(world, clock), settings=limits)
