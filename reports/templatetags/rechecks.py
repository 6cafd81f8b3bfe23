from typing import Any

from django import template

from common.version import VERSION
from reports import rechecks

register = template.Library()


@register.inclusion_tag("reports/rechecks_notice.html")
def rechecks_notice() -> dict[str, Any]:
    return {
        "count": rechecks.undecided().count(),
        "waiting": rechecks.unchecked().exclude(analysis__software_version=VERSION).count(),
    }
