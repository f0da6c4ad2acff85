"""A real OpenID Connect provider on loopback, and a browser's part in visiting it."""

import warnings
from contextlib import contextmanager
from urllib.parse import urlsplit

import urllib3
from django.test import Client
from django.urls import reverse

SECRET = "the-client-secret"


@contextmanager
def running_provider():
    """Yields its issuer."""
    with warnings.catch_warnings(record=True):  # it imports parts of Authlib that are deprecated
        warnings.simplefilter("ignore")
        from oidc_provider_mock import run_server_in_thread
    with run_server_in_thread(require_nonce=True) as server:
        yield f"http://localhost:{server.server_port}"


def set_up(world, issuer, **fields):
    fields = {"issuer": issuer, "client_id": "fitcheck", "secret": SECRET, **fields}
    return world.browser("admin").post(reverse("sign-in-settings"), fields)


def authorize(url, subject, **fields):
    """Sign in at the provider. Returns the address to which it sends the browser back."""
    with urllib3.PoolManager() as pool:
        reply = pool.request("POST", url, fields={"sub": subject, **fields}, redirect=False)
    back = urlsplit(reply.headers["Location"])
    return f"{back.path}?{back.query}"


def leave(world, browser, query=""):
    return browser.post(reverse("sso-start") + query, {"fleet": world.fleet.slug}).context["url"]


def sign_on(world, subject, query=""):
    browser = Client()
    return browser.get(authorize(leave(world, browser, query), subject))


def invitation(world, person):
    page = world.browser("admin").post(reverse("sso-invite", args=[person.pk]))
    return urlsplit(page.context["link"]).path


def accept(path, subject):
    browser = Client()
    return browser.get(authorize(browser.post(path).context["url"], subject))
