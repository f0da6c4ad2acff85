"""An event's `data` is its subject as the API shows it. These run inside the transaction of the change."""

from typing import Any

from django.dispatch import receiver

from fitcheck.server.api.checks import check_json
from fitcheck.server.api.decisions import DecisionSerializer
from fitcheck.server.api.drive_serializers import EpisodeSerializer
from fitcheck.server.apps.checks.models import Check, Decision
from fitcheck.server.apps.checks.signals import check_finished, decision_recorded
from fitcheck.server.apps.drives.episodes import episode_found
from fitcheck.server.apps.drives.models import Episode
from fitcheck.server.apps.events.feed import publish
from fitcheck.server.apps.events.models import EventType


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
