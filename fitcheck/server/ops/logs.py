"""The log's two formats. Both say only what `redaction` lets through."""

import json
import logging
import threading
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

from fitcheck.server.ops import redaction

logger = logging.getLogger(__name__)

# The ids of the current request or check, which are added to every log line.
log_context: ContextVar[dict[str, str] | None] = ContextVar("log_context", default=None)


def configuration(log_format: str) -> dict[str, Any]:
    """Django's LOGGING. A person at a terminal is spared the line for each request and each check."""
    as_json = log_format == "json"
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"chosen": {"()": JsonFormatter if as_json else PlainFormatter}},
        "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "chosen"}},
        "root": {"handlers": ["stderr"], "level": "WARNING"},
        "loggers": {
            "fitcheck.operations": {"level": "INFO" if as_json else "WARNING"},
            "django.request": {"level": "ERROR"},
            "waitress.queue": {"level": "ERROR"},
            "gunicorn.error": {"handlers": [], "propagate": True},  # in place of its own handler
        },
    }


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": redaction.message(record),
            **_fields(record),
        }
        if error := _error(record):
            line |= {"error": redaction.kind(error), "traceback": redaction.trace(error)}
        return json.dumps(line)


class PlainFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = f"{self.formatTime(record)} {record.levelname} {record.name}: {redaction.message(record)}"
        line += "".join(f" {name}={value}" for name, value in _fields(record).items())
        return f"{line}\n{redaction.trace(error)}" if (error := _error(record)) else line


def _fields(record: logging.LogRecord) -> dict[str, Any]:
    return {**(log_context.get() or {}), **getattr(record, "fields", {})}


def _error(record: logging.LogRecord) -> BaseException | None:
    error = record.exc_info[1] if record.exc_info else None
    return getattr(error, "exc", error) if type(error).__name__ == "ExceptionWithTraceback" else error


def capture_stray_output() -> None:
    """Python would print warnings and a thread's last exception past the formatter."""
    logging.captureWarnings(True)
    threading.excepthook = lambda death: logger.error("A thread died", exc_info=death.exc_value)
