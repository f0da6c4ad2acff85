import uuid

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from fitcheck.recordings import MAX_BYTES
from fitcheck.server.apps.checks.models import Check
from tests.fleet_fixtures import good_recording


def upload(world, recording, **fields):
    body = {"recording": SimpleUploadedFile("file", recording), **fields}
    return world.browser("driver").post(reverse("new-check"), body, follow=True)


def test_a_form_sent_twice_is_one_check(world):
    token = uuid.uuid4()
    for _ in range(2):
        assert "Assessing" in upload(world, good_recording(), token=token).text
    assert Check.objects.count() == 1


def test_a_file_over_the_limit_is_refused_with_the_limit(world):
    assert f"the limit is {MAX_BYTES // 2**20} MB" in upload(world, b"8" * (MAX_BYTES + 1)).text
    assert not Check.objects.exists()


def test_the_board_puts_flags_first_and_keeps_names_as_text(world):
    world.assessed()
    world.assessed(world.add_driver("9", name="Zed <script>"), kss=9)
    board = world.browser("manager").get(reverse("board", args=[world.depot.pk])).text
    assert board.index("Zed &lt;script&gt;") < board.index(world.driver.name)
