"""A page that holds one widget, served under the product's CSP without a server."""

from contextlib import contextmanager
from urllib.parse import urlsplit

from django.contrib.staticfiles import finders
from django.template import engines

from fitcheck.server.pages.middleware import CONTENT_SECURITY_POLICY
from tests.browser.fixtures import assert_accessible

PAGE = """{% extends "base.html" %}{% block title %}Widget{% endblock %}
{% block main %}<h1>Widget</h1>{% include widget %}{% endblock %}"""

# Keeps how the widget's promise ended in `window.outcome`.
BEGIN = """method => {
  window.outcome = null;
  widget[method]().then((value) => (outcome = value), (error) => (outcome = error.name));
}"""


# axe waits on timers of no length, which a stopped clock would never fire.
LET_AXE_RUN = """() => {
  const stopped = (window.stoppedTimeout = window.setTimeout);
  window.setTimeout = (work, ms) => (ms ? stopped(work, ms) : queueMicrotask(work));
}"""


def stop_clock(page):
    """From here on, time passes only when the test says, however busy the machine is."""
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 30)


def assert_accessible_while_stopped(page):
    page.evaluate(LET_AXE_RUN)
    assert_accessible(page)
    page.evaluate("() => { window.setTimeout = stoppedTimeout }")


@contextmanager
def strict_page(chromium, **options):
    """A script error or a breach of the CSP fails the test."""
    errors = []
    page = chromium.new_context(**options).new_page()
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda line: "Content Security Policy" in line.text and errors.append(line.text))
    yield page
    assert not errors


def mount(page, name, function, origin="https://fitcheck.test", **context):
    """Every request is answered here, so nothing leaves the browser."""
    html = engines["django"].from_string(PAGE).render({"widget": f"{name}/{name}.html", **context})

    def answer(route):
        path = urlsplit(route.request.url).path
        if path.startswith("/static/"):
            route.fulfill(path=finders.find(path.removeprefix("/static/")))
        else:
            headers = {"Content-Security-Policy": CONTENT_SECURITY_POLICY}
            route.fulfill(body=html, content_type="text/html", headers=headers)

    page.route("**/*", answer)
    page.goto(origin)
    page.evaluate(
        f"""async () => {{
          const module = await import("/static/js/{name}/{name}.js");
          window.widget = module.{function}(document.querySelector("#{name}"));
        }}"""
    )
