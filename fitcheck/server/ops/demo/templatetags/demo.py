from typing import Any

from django import template

from fitcheck.server.ops.demo.samples import SAMPLES

register = template.Library()


@register.inclusion_tag("demo/samples.html")
def sample_files() -> dict[str, Any]:
    return {"samples": SAMPLES}
