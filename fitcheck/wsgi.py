"""The entry point for a WSGI server."""

import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

from fitcheck.server.jobs.pooling import use_pool
from fitcheck.server.pages.head_requests import omit_head_bodies
from fitcheck.server.pages.truncated_requests import reject_truncated_requests

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fitcheck.settings")
application = reject_truncated_requests(omit_head_bodies(get_wsgi_application()))
reverse("healthz")  # loads every view now, or the first driver would wait for it
use_pool()
