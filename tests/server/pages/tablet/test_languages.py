"""Which language is shown, and what stays English."""

import re

import pytest
from django.utils import translation

from fitcheck.server.pages.languages.reasons import reason_text

GERMAN = {"Accept-Language": "de-AT,de;q=0.9"}


def language_of(response):
    return re.search(r'<html lang="([\w-]+)"', response.text)[1]


def test_the_drivers_choice_comes_before_the_depots_and_that_before_the_browsers(world):
    phone = world.browser("driver")
    assert language_of(phone.get("/account/", headers=GERMAN)) == "de"
    world.fleet.depots.update(language="fr")
    assert language_of(phone.get("/no-such-page/", headers=GERMAN)) == "fr"
    assert phone.post("/account/language/", {"language": "xx"}).status_code == 400
    phone.post("/account/language/", {"language": "pl"})
    assert "Twoje konto" in phone.get("/account/", headers=GERMAN).text


def test_staff_and_the_api_get_english(world):
    world.fleet.depots.update(language="de")
    check = world.assessed(recording=None, kss=8)
    assert "Own rating 8 of 9" in world.browser("manager").get(f"/checks/{check.pk}/", headers=GERMAN).text
    reply = world.api().get(f"/api/v1/checks/{check.pk}/", headers=GERMAN).json()
    assert reply["reasons"][0] == {
        "code": "own_rating",
        "text": "own rating 8 of 9: very sleepy (unfit from 8)",
    }


def test_the_tablet_saves_a_choice_only_once_the_driver_is_known(world, device):
    device.client.defaults["HTTP_X_LANGUAGE"] = "es"
    visit = device.visit()
    world.driver.refresh_from_db()
    assert (visit["language"], world.driver.language) == ("es", "")
    device.client.post("/tablet/language/", {"language": "pl"}, headers={"X-Pass": visit["pass"]})
    assert "Przed zmianą" in device.visit()["html"]
    assert language_of(device.client.get("/tablet/", headers={"X-Language": ""})) == "en-gb"


@pytest.mark.parametrize("language", ["de", "es", "fr", "pl", "pt"])
def test_a_drivers_pages_open_with_no_decimal_comma_in_a_coordinate(world, language):
    world.fleet.drivers.update(language=language)
    check, phone = world.assessed(kss=3), world.browser("driver")
    for path in (f"/checks/{check.pk}/", f"/checks/{check.pk}/physiology/", f"/drivers/{world.driver.pk}/"):
        page = phone.get(path)
        assert (page.status_code, language_of(page)) == (200, language)
        assert not re.search(r' (?:c?[xy][12]?|width|height|value|data-[\w-]+)="-?\d+,\d', page.text)


def test_a_reason_is_translated_with_or_without_its_parameters(world):
    reasons = world.assessed(recording=b"Dear diary", kss=8).verdict.result["reasons"]
    with translation.override("de"):
        now = [reason_text(reason) for reason in reasons]
        older = [reason_text({"code": reason["code"], "text": reason["text"]}) for reason in reasons]
    assert now[0] == "Selbsteinschätzung 8 von 9: sehr schläfrig (nicht fahrtüchtig ab 8)"
    assert now[1].startswith("Keine Herzaufnahme in bekanntem Format")
    assert older[0] == "Selbsteinschätzung 7 oder höher"
    assert not {*now, *older} & {reason["text"] for reason in reasons}
