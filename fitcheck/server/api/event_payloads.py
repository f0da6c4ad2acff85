"""An event's `data` is its subject as the API shows it. These run inside the transaction of the change."""

from typing import Any

from django.dispatch import receiver

from fitcheck.server.api.checks import check_json
from fitcheck.server.api.decisions import DecisionSerializer
from fitcheck.server.api.drive_serializers import EpisodeSerializer
from fitcheck.server.api.readiness import ReadinessSerializer
from fitcheck.server.api.views import cached_serializer
from fitcheck.server.apps.checks.models import Check, Decision, Readiness, State
from fitcheck.server.apps.checks.signals import check_finished, decision_recorded, readiness_changed
from fitcheck.server.apps.drives.episodes import episode_found
from fitcheck.server.apps.drives.models import Episode
from fitcheck.server.apps.events.feed import publish, publish_many
from fitcheck.server.apps.events.models import Event, EventType


@receiver(check_finished)
def publish_check(check: Check, **_: Any) -> None:
    publish(EventType.CHECK_COMPLETED, check.driver, check_json(check), check)


@receiver(decision_recorded)
def publish_decision(decision: Decision, **_: Any) -> None:
    check = decision.duty_check
    publish(EventType.DECISION_RECORDED, check.driver, DecisionSerializer(decision).data, check)


@receiver(episode_found)
def publish_episode(episode: Episode, **_: Any) -> None:
    publish(EventType.DROWSINESS_DETECTED, episode.drive.driver, EpisodeSerializer(episode).data)


@receiver(readiness_changed)
def publish_readiness(rows: list[Readiness], **_: Any) -> None:
    shown = cached_serializer(ReadinessSerializer).to_representation
    kind = EventType.READINESS_CHANGED
    publish_many(
        [
            Event(
                fleet_id=row.driver.fleet_id,
                driver=row.driver,
                duty_check_id=row.latest_id,
                type=kind,
                data=shown(row),
            )
            for row in rows
        ],
        # The verdict follows at once, and must not have to wait for the sender's next turn.
        urgent=any(row.state != State.PENDING for row in rows),
    )
