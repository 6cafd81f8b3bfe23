"""What the demonstration adds to the dashboard."""

from typing import Any

from django import template
from django.conf import settings

register = template.Library()


@register.inclusion_tag("demonstration/tours.html", takes_context=True)
def things_to_try(context: template.Context) -> dict[str, Any]:
    # Imported here, since a real laboratory has no use for the simulated one.
    from triplepoint.demonstration import tours

    return {"tours": tours.offered(), "may": context["may"], "folder": settings.DATA_DIR}
