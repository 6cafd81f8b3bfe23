"""Filters for the documents' templates."""

import base64

from django import template

from reports.layout.wording import with_minus_signs

register = template.Library()


@register.filter
def signed(number: str) -> str:
    """Print a true minus sign. The content keeps hyphens, for the files that machines read."""
    return with_minus_signs(number)


@register.filter
def svg_address(svg: str) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
