"""The language of the page that is being rendered."""

from django.conf import settings
from django.utils.translation import get_language


def is_english() -> bool:
    return get_language() in (settings.LANGUAGE_CODE, None)
