"""What a log record may say.

Our own messages are written to hold ids alone. An exception's text, or a library's message, may quote a row,
a file or an address that is a secret, so those are cut down to what the source code itself says.
"""

import os
import re
import ssl
import traceback
from collections.abc import Iterator, Mapping
from logging import LogRecord

OURS = ("fitcheck", "workers")
LEFT_OUT = "[...]"
# By the start of the logger's name. These put what they were sent into the message itself.
REPLACED = {
    "axes.": "A sign-in failed, or a user name was locked",
    "celery.redirected": "Left out printed text, such as a mail that has no FITCHECK_EMAIL_URL to go to",
    "django.request": "The request failed",
    "django.security.DisallowedHost": "Refused a host name. Check FITCHECK_URL and FITCHECK_ALLOWED_HOSTS",
    "django.security.": "Refused a forged or malformed request",
}
TASK_FIELDS = ("name", "id", "description")  # of Celery's report on a task
ERROR_CODES = ("sqlstate", "sqlite_errorname", "smtp_code")
BROKER_ERRORS = ("redis.", "kombu.")  # one class stands for every failure to connect
QUOTATION = re.compile(r"""(?<!\w)['"/{].*|\S+[/?@].*""", re.DOTALL)
TRACEBACK_PART = re.compile(r'File "[^"\n]+", line \d+, in \S+|^[\w.]+(?:Error|Exception)\b', re.MULTILINE)
WARNING_PLACE = re.compile(r"\S+:\d+: \w+")


def message(record: LogRecord) -> str:
    try:
        return _message(record)
    except (TypeError, ValueError, KeyError):  # logging's own report of this would print the arguments
        return f"A malformed message from {record.module}, line {record.lineno}"


def _message(record: LogRecord) -> str:
    name, args = record.name, record.args
    if not isinstance(record.msg, str):
        return str(_redact_foreign(record.msg))
    if name.partition(".")[0] in OURS:
        return record.msg % tuple(map(_redact_own, args)) if args else record.msg
    if name == "gunicorn.error" and record.levelname == "INFO":  # starting, listening and stopping
        return record.getMessage()
    if name == "py.warnings":
        place = WARNING_PLACE.match(record.getMessage())
        return place[0] if place else LEFT_OUT
    for start, replacement in REPLACED.items():
        if name.startswith(start):
            return replacement
    if isinstance(args, Mapping):
        text = record.msg % {
            key: arg if key in TASK_FIELDS else _redact_foreign(arg) for key, arg in args.items()
        }
    else:
        text = record.msg % tuple(map(_redact_foreign, args)) if args else record.msg
    return QUOTATION.sub(LEFT_OUT, text).strip()


class _Unquoted(str):
    """Without quotation marks under %r too."""

    __repr__ = str.__str__


def _redact_own(arg: object) -> object:
    if isinstance(arg, BaseException):
        return _Unquoted(kind(arg))
    if isinstance(arg, str) and "\n" in arg:  # a traceback, or the output of a child process
        return "\n".join(TRACEBACK_PART.findall(arg)) or LEFT_OUT
    return arg


def _redact_foreign(arg: object) -> object:
    if isinstance(arg, int | float):
        return arg
    return _Unquoted(kind(arg) if isinstance(arg, BaseException) else LEFT_OUT)


def kind(error: BaseException) -> str:
    """The class, with the code that the system, the database or the mail server gave."""
    name = f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins.")
    if isinstance(error, OSError) and isinstance(error.errno, int) and type(error).__module__ == "builtins":
        return f"{name} ({os.strerror(error.errno)})"
    if isinstance(error, ssl.SSLError):  # OpenSSL's own words, up to where Python adds the host's name
        why = getattr(error, "verify_message", "").partition(",")[0] or getattr(error, "reason", None)
        return f"{name} ({why})" if why else name
    if name.startswith(BROKER_ERRORS):
        causes = (link for link in _chain(error) if isinstance(link, OSError) and link is not error)
        if cause := next(causes, None):
            return f"{name} from {kind(cause)}"
    code = next(filter(None, (getattr(error, field, None) for field in ERROR_CODES)), None)
    return f"{name} ({code})" if code else name


def trace(error: BaseException) -> str:
    """A traceback with its causes, first cause first, and without their texts."""
    return "\nwhich led to\n".join(
        "".join(traceback.format_tb(link.__traceback__)) + kind(link) for link in reversed([*_chain(error)])
    )


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
