"""Storing episodes, and announcing each of them once. Call these with the drive's row locked."""

import math
from collections.abc import Sequence

from django.dispatch import Signal

from fitcheck import monitoring
from fitcheck.server.apps.drives.models import Drive, Episode

# Late chunks shift an episode a little. Two episodes this close together are the same one.
SAME_EPISODE_S = 120.0
LIVE_WITHIN_S = 120.0  # an episode that ended longer ago than this is no reason to call the driver now

episode_found = Signal()  # sent once for each `episode`, inside the transaction that stores it


def add(drive: Drive, found: Sequence[monitoring.Episode], now_s: float | None) -> None:
    """Episodes that began or ended in new chunks. `now_s` is the present, or None if the drive is over."""
    for each in found:
        if not drive.episodes.filter(start_s=each.start_s).update(end_s=each.end_s):
            _announce(drive, each, now_s)


def replace(drive: Drive, found: Sequence[monitoring.Episode], now_s: float | None) -> None:
    """Make the drive's episodes those of a whole analysis. One that was announced keeps its id."""
    announced = list(Episode.announced.filter(drive=drive))
    pairs = [(new, old) for new in found for old in announced if _same_episode(new, old)]
    matched: dict[monitoring.Episode, Episode] = {}
    for new, old in sorted(pairs, key=lambda pair: abs(pair[0].start_s - pair[1].start_s)):
        if new not in matched and old not in matched.values():
            matched[new] = old
    drive.episodes.update(withdrawn=True)
    for new in found:
        if new in matched:
            row = Episode.announced.filter(pk=matched[new].pk)
            row.update(start_s=new.start_s, end_s=new.end_s, withdrawn=False)
        else:
            _announce(drive, new, now_s)


def cut_short(drive: Drive) -> None:
    """End an open episode where the analysis had got to, so that it claims nothing beyond."""
    drive.episodes.filter(end_s=None).update(end_s=drive.duration_s)


def _same_episode(new: monitoring.Episode, old: Episode) -> bool:
    return max(new.start_s, old.start_s) - min(_end_s(new), _end_s(old)) <= SAME_EPISODE_S


def _end_s(episode: monitoring.Episode | Episode) -> float:
    return math.inf if episode.end_s is None else episode.end_s


def _announce(drive: Drive, found: monitoring.Episode, now_s: float | None) -> None:
    live = now_s is not None and now_s - min(_end_s(found), drive.duration_s) <= LIVE_WITHIN_S
    episode = drive.episodes.create(
        detector=found.detector, start_s=found.start_s, end_s=found.end_s, live=live
    )
    episode_found.send(Episode, episode=episode)
