"""A request's keys and values as people type them, made into what a serializer expects."""

from collections.abc import Mapping
from typing import Any

from django.http import QueryDict
from rest_framework import serializers

from fitcheck import typed
from fitcheck.server.apps.errors import RefusedError
from fitcheck.sleepiness.fields import quoted

MOST_LISTED = 50


def tidied(data: Mapping[str, Any], fields: Mapping[str, Any]) -> tuple[Mapping[str, Any], list[str]]:
    """With the keys that mean nothing to these `fields`."""
    try:
        names, ignored = typed.match_keys(data, fields)
    except typed.KeyMistakeError as mistake:
        raise RefusedError(mistake.key, mistake.message) from None
    ignored = [key[:100] for key in ignored[:MOST_LISTED]]
    if not isinstance(data, QueryDict):
        return {key: _value(key, data[name], fields[key]) for key, name in names.items()}, ignored
    form = QueryDict(mutable=True)
    for key, name in names.items():
        form.setlist(key, [_value(key, value, fields[key]) for value in data.getlist(name)])
    return form, ignored


def _value(key: str, value: Any, field: Any) -> Any:
    if field.read_only or value in (None, ""):
        return value
    if isinstance(field, serializers.ListField):
        if isinstance(field.child, serializers.ChoiceField):
            each = field.child
            return (
                [_value(key, item, each) for item in value]
                if isinstance(value, list)
                else _value(key, value, each)
            )
    elif isinstance(field, serializers.ChoiceField):
        options = [str(option) for option in field.choices if option]
        if (chosen := typed.choice(value, options)) is None:
            raise serializers.ValidationError(
                {key: [f"Expected one of {', '.join(options)}, not {quoted(value)}."]}
            )
        return chosen
    elif isinstance(field, serializers.FloatField | serializers.IntegerField) and isinstance(value, str):
        number = typed.number(value, key)
        return value if number is None else number
    return value
