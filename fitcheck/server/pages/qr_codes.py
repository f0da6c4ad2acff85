"""A QR code for a page."""

import segno
from django.utils.safestring import SafeString, mark_safe


def qr_code(text: str) -> SafeString:
    """Inline SVG with no style attribute passes the CSP. Scanners need dark on light in either theme."""
    return mark_safe(segno.make_qr(text, error="m").svg_inline(omitsize=True, dark="#000", light="#fff"))
