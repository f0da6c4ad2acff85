"""Django settings, driven by the environment."""

from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ

from fitcheck.server.ops import datadir, environment, logs, smtp

environment.check()
from fitcheck.server.api import config as api_config  # noqa: E402 (it reads a setting)

env = environ.Env()
PACKAGE_DIR = Path(__file__).resolve().parent

SECRET_KEY = datadir.secret_key()
SECRET_KEY_MADE_AT = datadir.secret_key_made_at()
SECRET_KEY_FALLBACKS = datadir.old_secret_keys()
DEBUG = False

# The address that people open. An https address turns on every setting that needs TLS.
PUBLIC_URL = env.str("FITCHECK_URL", "").rstrip("/")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.hosts("FITCHECK_ALLOWED_HOSTS")]
if public_host := urlsplit(PUBLIC_URL).hostname:
    ALLOWED_HOSTS.append(public_host)
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
SILENCED_SYSTEM_CHECKS = [
    # It asks for a lock-out by address. A depot shares one, and behind a proxy so does everyone.
    "axes.W006",
    # It asks for HSTS preloading, which binds a whole domain for good. That is for the domain's owner.
    "security.W021",
]
# `fitcheck serve` sets these two: with --https, and when it serves plain HTTP on every interface.
AUTHORITY_FILE = (
    datadir.data_dir() / datadir.AUTHORITY if env.bool("_FITCHECK_OWN_AUTHORITY", False) else None
)
NETWORK_PORT = env.int("_FITCHECK_NETWORK_PORT", 0)
if AUTHORITY_FILE:
    # No HSTS: a browser would then refuse /authority.crt over HTTP, just when it needs a new authority.
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
elif urlsplit(PUBLIC_URL).scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_REDIRECT = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "fitcheck.server.pages",
    "fitcheck.server.apps.fleets",
    "fitcheck.server.apps.audit",
    "fitcheck.server.apps.accounts",
    "fitcheck.server.apps.checks",
    "fitcheck.server.apps.alerts",
    "fitcheck.server.apps.status",
    "fitcheck.server.apps.idempotency",
    "fitcheck.server.apps.events",
    "fitcheck.server.apps.drives",
    "fitcheck.server.apps.learning",
    "fitcheck.server.apps.connections",
    "fitcheck.server.apps.privacy",
    "fitcheck.server.api",
    "fitcheck.server.ops.demo",
    "fitcheck.server.ops",
]

MIDDLEWARE = [
    "fitcheck.server.ops.views.probes_and_metrics",
    "fitcheck.server.ops.tracing.request_log",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "fitcheck.server.pages.middleware.private_pages",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "fitcheck.server.pages.languages.middleware.drivers_language",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "fitcheck.server.apps.accounts.sessions.SessionLimits",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "fitcheck.server.apps.accounts.second_step_rule.RequireSecondStep",
    "fitcheck.server.apps.accounts.known_browsers.RememberBrowser",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "fitcheck.urls"
WSGI_APPLICATION = "fitcheck.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A wheel carries the templates inside the package; a checkout has them beside it.
        "DIRS": [PACKAGE_DIR / "templates", PACKAGE_DIR.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "fitcheck.server.pages.languages.filters",
                "fitcheck.server.pages.tags",
            ],
        },
    }
]

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # no collectstatic step

database: dict[str, Any]
if env.str("DATABASE_URL", ""):
    database = env.db_url("DATABASE_URL")
else:
    datadir.create_database()
    database = {"ENGINE": "django.db.backends.sqlite3", "NAME": datadir.database_file()}
if database["ENGINE"] == "django.db.backends.sqlite3":
    database["OPTIONS"] = {
        # A deferred transaction that turns into a write fails at once on a lock; an immediate one waits.
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        # FULL: an acknowledged upload must survive a power cut. secure_delete: deleted rows are overwritten.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA secure_delete=ON",
    }
else:  # without it, a host that is silent holds each request for minutes
    database["OPTIONS"] = {"connect_timeout": 5, **database.get("OPTIONS", {})}
DATABASES = {"default": {**database, "CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}}
DATABASE_POOL_SIZE = int(env.str("FITCHECK_DATABASE_POOL_SIZE", "") or 16)  # for each server process
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = env.str("REDIS_URL", "")

# Without a mail server, `fitcheck serve` prints mail. Password links are never printed.
vars().update(smtp.email_settings(env.str("FITCHECK_EMAIL_URL", "") or "consolemail://"))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("FITCHECK_EMAIL_FROM", "") or "FitCheck <fitcheck@localhost>"

DATA_DIR = datadir.data_dir()
# Daily backups are off until they have a folder.
BACKUP_DIR = Path(folder).expanduser().resolve() if (folder := env.str("FITCHECK_BACKUP_DIR", "")) else None
BACKUP_KEEP = env.int("FITCHECK_BACKUP_KEEP", 7)
BACKUP_HOUR = env.int("FITCHECK_BACKUP_HOUR", 1)  # UTC

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AUTH_USER_MODEL = "fleets.User"
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"
SESSION_COOKIE_AGE = 14 * 3600  # also the absolute limit: a twelve-hour shift and its handovers
OTP_TOTP_ISSUER = "FitCheck"

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AXES_LOCKOUT_PARAMETERS = ["username"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_USERNAME_CALLABLE = "fitcheck.server.apps.accounts.throttle.lockout_key"
AXES_LOCKOUT_CALLABLE = "fitcheck.server.apps.accounts.throttle.locked_page"

LANGUAGE_CODE = "en-gb"
LANGUAGES = [
    ("en-gb", "English"),
    ("de", "Deutsch"),
    ("es", "Español"),
    ("fr", "Français"),
    ("pl", "Polski"),
    ("pt", "Português"),
]
LOCALE_PATHS = [datadir.data_dir() / "locale", PACKAGE_DIR / "locale"]  # a fleet's corrections come first
TIME_ZONE = "UTC"
USE_TZ = True

REST_FRAMEWORK = api_config.REST_FRAMEWORK
SPECTACULAR_SETTINGS = api_config.SPECTACULAR_SETTINGS

# Private and loopback hosts to which webhooks may go all the same.
WEBHOOK_ALLOWED_HOSTS = environment.hosts("FITCHECK_WEBHOOK_ALLOWED_HOSTS")

AUDIT_DAYS = env.int("FITCHECK_AUDIT_DAYS", 0)  # 0 keeps audit entries for good

METRICS_TOKEN = env.ENVIRON.get("FITCHECK_METRICS_TOKEN", "")  # `env.str` would expand a leading $
LOG_FORMAT = env.str("FITCHECK_LOG_FORMAT", "plain")
LOGGING = logs.configuration(LOG_FORMAT)
