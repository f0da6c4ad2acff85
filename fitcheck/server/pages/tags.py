"""Template helpers, available on every page."""

from django import template
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import mark_safe

register = template.Library()


@register.simple_tag
def icon(name: str) -> str:
    return format_html(
        '<svg class="icon" aria-hidden="true"><use href="{}#{}"/></svg>', static("icons.svg"), name
    )


@register.simple_tag(takes_context=True)
def nav_link(context: template.RequestContext, route: str, label: str, section: str = "") -> str:
    """A link that is marked as current on every page under `section`, by default its own address."""
    address = reverse(route)
    current = context.request.path.startswith(section or address)
    return format_html('<a href="{}"{}>{}</a>', address, mark_safe(' aria-current="page"' * current), label)
