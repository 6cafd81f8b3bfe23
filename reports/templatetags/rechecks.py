from typing import Any

from django import template

from reports import rechecks

register = template.Library()


@register.inclusion_tag("reports/rechecks_notice.html")
def rechecks_notice() -> dict[str, Any]:
    return {"count": rechecks.undecided().count()}
