"""Template filters that put stored English into the page's language. They are available on every page."""

from django import template

from fitcheck.server.apps.fleets.models import languages
from fitcheck.server.pages.languages.reasons import baseline_text, reason_text
from fitcheck.server.pages.languages.recordings import recording_text
from fitcheck.server.pages.languages.refusals import failure_text

register = template.Library()
register.filter(baseline_text)
register.filter(failure_text)
register.filter(reason_text)
register.filter(recording_text)
register.simple_tag(languages, name="own_language_names")  # Django's own tag would translate "English"
