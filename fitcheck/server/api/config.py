"""The settings of the REST framework and of its schema."""

from typing import Any

import environ

# About three times a shift start: 1,000 uploads a minute, each polled four times a second for ten seconds.
DEFAULT_REQUESTS_PER_MINUTE = 120_000

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["fitcheck.server.api.auth.KeyAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["fitcheck.server.api.auth.HasScope"],
    "DEFAULT_THROTTLE_CLASSES": ["fitcheck.server.api.throttle.KeyThrottle"],
    "DEFAULT_PARSER_CLASSES": [
        "fitcheck.server.api.parsers.JsonParser",
        "fitcheck.server.api.parsers.UploadParser",
        "rest_framework.parsers.FormParser",
    ],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "fitcheck.server.api.schema.Schema",
    "EXCEPTION_HANDLER": "fitcheck.server.api.problems.handle",
    "UNAUTHENTICATED_USER": None,
    "URL_FORMAT_OVERRIDE": None,
    "REQUESTS_PER_MINUTE": environ.Env().int("FITCHECK_API_RATE_LIMIT", DEFAULT_REQUESTS_PER_MINUTE),
}

SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "FitCheck API",
    "DESCRIPTION": (
        "Drivers, shifts, fit-for-duty checks and readiness, for dispatch systems. "
        "A verdict is advice; a named person decides."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay where they are used: several unrelated fields are called `status`.
    "POSTPROCESSING_HOOKS": [],
}
