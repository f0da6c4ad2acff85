"""Filters that several lists share. One that cannot be understood is refused, never ignored."""

from datetime import datetime
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field

from fitcheck import typed
from fitcheck.server.api.auth import key_of
from fitcheck.server.api.lookups import named_driver

YEARS = range(1970, 2101)


class MomentField(forms.CharField):
    def clean(self, value: Any) -> datetime | None:
        if not (text := super().clean(value)):
            return None
        moment = typed.moment(text.replace(" ", "+"))  # an unescaped + arrives as a space
        if moment and moment.tzinfo and moment.year in YEARS:
            return moment
        raise forms.ValidationError(
            f"Give a time with its offset, such as 2026-03-02T05:40Z, from {YEARS[0]} to {YEARS[-1]}."
        )


@extend_schema_field(OpenApiTypes.DATETIME)
class MomentFilter(django_filters.Filter):
    field_class = MomentField


@extend_schema_field(OpenApiTypes.BOOL)
class FlagFilter(django_filters.TypedChoiceFilter):
    def __init__(self) -> None:
        super().__init__(choices=lambda: [("true", "true"), ("false", "false")], coerce="true".__eq__)


@extend_schema_field(OpenApiTypes.STR)
class DriverFilter(django_filters.CharFilter):
    def __init__(self, field_name: str = "driver") -> None:
        super().__init__(field_name, help_text="FitCheck's id, or your `external_id`.")

    def filter(self, rows: QuerySet[Any], value: str) -> QuerySet[Any]:
        return super().filter(rows, value and named_driver(key_of(self.parent.request).fleet, value))


class ChoiceFilter(django_filters.ChoiceFilter):
    def __init__(self, *args: Any, choices: list[tuple[str, Any]], **options: Any) -> None:
        refusal = f"Expected one of {', '.join(value for value, _label in choices)}."
        super().__init__(*args, choices=choices, error_messages={"invalid_choice": refusal}, **options)
