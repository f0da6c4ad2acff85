"""A restore is played by deleting the later events and putting the feed's row back."""

import pytest

from fitcheck.server.apps.events import restores
from fitcheck.server.apps.events.models import Event, Feed, RefusedCursor
from tests.server.apps.events.test_feed import happen, labels, read


def lose_three_events(world, api, **feed_as_restored):
    """Returns the cursor of a reader who had seen them."""
    backed_up = read(api)["cursor"]
    for label in "abc":
        happen(world, label)
    cursor = read(api)["cursor"]
    Event.objects.filter(number__gt=backed_up).delete()
    Feed.objects.update(last_number=backed_up, **feed_as_restored)
    return cursor


@pytest.mark.parametrize(("database", "restored"), [({}, True), ({"database": "another"}, False)])
def test_an_old_cursor_gets_every_event_after_a_restore(world, database, restored):
    api = world.api()
    cursor = lose_three_events(world, api, **database)
    restores.skip_ahead(restored=restored)
    for label in "vwxyz":
        happen(world, label)
    page = read(api, cursor=cursor)
    assert labels(page) == list("vwxyz")
    assert float(page["cursor"]) == page["cursor"] < 10**15


@pytest.mark.parametrize("database", [{}, {"database": ""}], ids=["restart", "upgrade"])
def test_numbers_go_on_as_they_were_in_the_same_database(world, database):
    api = world.api()
    cursor = read(api)["cursor"]
    Feed.objects.update(**database)
    restores.skip_ahead()
    restores.skip_ahead()
    happen(world)
    assert read(api)["cursor"] == cursor + 1


def test_after_an_unnoticed_restore_a_cursor_stays_refused_until_its_reader_starts_again(world):
    api = world.api()
    cursor = lose_three_events(world, api)
    for label in "vwxyz":
        assert api.get("/api/v1/events/", {"cursor": cursor}).status_code == 400
        happen(world, label)
        read(world.api())  # another reader has it numbered
    assert labels(read(api)) == list("vwxyz")
    assert labels(read(api, cursor=cursor)) == ["y", "z"]


def test_wrong_cursors_cannot_fill_the_database(world, monkeypatch):
    monkeypatch.setattr(restores, "REFUSALS_KEPT", 2)
    api = world.api()
    for cursor in (100, 101, 102, 102):
        api.get("/api/v1/events/", {"cursor": cursor})
    assert sorted(RefusedCursor.objects.values_list("number", flat=True)) == [101, 102]
