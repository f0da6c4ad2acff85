"""Decimal commas, in text that was formatted with points."""

import re

from django.utils.formats import get_format

POINT = re.compile(r"(?<=\d)\.(?=\d)")
READ_BY_PEOPLE = re.compile(r'>[^<]+|aria-label="[^"]*"')


def local_decimals(text: str) -> str:
    return POINT.sub(get_format("DECIMAL_SEPARATOR"), text)


def local_decimals_in_svg(markup: str) -> str:
    """Only in labels and descriptions: a coordinate needs its point."""
    if get_format("DECIMAL_SEPARATOR") == ".":
        return markup
    return READ_BY_PEOPLE.sub(lambda text: local_decimals(text[0]), markup)
