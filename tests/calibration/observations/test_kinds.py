import pytest

from calibration.models import Observation
from calibration.observations.kinds import ObservationKind, kind_named


@pytest.mark.parametrize("name", Observation.Kind.values)
def test_a_procedure_describes_each_kind_of_observation(name):
    assert isinstance(kind_named(name), ObservationKind)


def test_an_unknown_kind_of_observation_is_not_taken_for_another():
    with pytest.raises(ValueError, match="no procedure records"):
        kind_named("indication")
