from django import template

from calibration.models import Observation
from calibration.observations.kinds import kind_named

register = template.Library()


@register.filter
def values_template(observation: Observation) -> str:
    return kind_named(observation.kind).template
