"""The services and limits that a new laboratory starts with: NIST's, unconfirmed."""

from calibration import limits
from calibration.migrations._services import COMPARED_SERVICES, OBSERVED_SERVICES
from calibration.models import Limits, Service, Thermometer
from calibration.sprt.procedure import SprtFixedPoints
from thermometry.its90.subranges import combine

_CAPSULE, _STEM, _HIGH = (
    Thermometer.Kind.CAPSULE,
    Thermometer.Kind.LONG_STEM,
    Thermometer.Kind.HIGH_TEMPERATURE,
)

# Table 5.
_SERVICES = (
    ("33065S", [_CAPSULE], "Ar-TPW"),
    ("33070C", [_CAPSULE], "Ar-TPW TPW-Ga"),
    ("33080C", [_CAPSULE], "Ar-TPW TPW-In"),
    ("33090C", [_CAPSULE], "Ar-TPW TPW-Sn"),
    ("33100C", [_CAPSULE], "TPW-Ga"),
    ("33110C", [_CAPSULE], "TPW-In"),
    ("33120C", [_CAPSULE], "TPW-Sn"),
    ("33130C", [_CAPSULE], "Hg-Ga"),
    ("33150C", [_STEM], "Ar-TPW"),
    ("33160C", [_STEM], "Ar-TPW TPW-Ga"),
    ("33170C", [_STEM], "Ar-TPW TPW-In"),
    ("33180C", [_STEM], "Ar-TPW TPW-Sn"),
    ("33190C", [_STEM], "Ar-TPW TPW-Zn"),
    ("33200C", [_STEM], "Ar-TPW TPW-Al"),
    ("33210C", [_STEM], "Hg-Ga"),
    ("33220C", [_STEM], "Hg-Ga TPW-In"),
    ("33230C", [_STEM], "Hg-Ga TPW-Sn"),
    ("33240C", [_STEM], "Hg-Ga TPW-Zn"),
    ("33250C", [_STEM], "Hg-Ga TPW-Al"),
    ("33260C", [_STEM], "TPW-Ga"),
    ("33270C", [_STEM], "TPW-In"),
    ("33280C", [_STEM], "TPW-Sn"),
    ("33290C", [_STEM], "TPW-Zn"),
    ("33300C", [_STEM, _HIGH], "TPW-Al"),
    ("33310C", [_HIGH], "TPW-Ag"),
)


def install_services_and_limits() -> None:
    Limits.objects.create(values=limits.example_values())
    for code, kinds, names in _SERVICES:
        subranges = combine(names.split())
        types = " or ".join(str(kind.label).removesuffix(" SPRT") for kind in kinds)
        ends = subranges[0].name.split("-")[0], subranges[-1].name.split("-")[1]
        Service.objects.create(
            code=code,
            name=f"{types.capitalize()} SPRT, {' to '.join(ends)}",
            procedure=SprtFixedPoints.name,
            parameters={"subranges": names.split(), "kinds": [kind.value for kind in kinds]},
        )
    Service.objects.create(code="33340C", name="Handling of a rejected thermometer")
    for fields in (*OBSERVED_SERVICES, *COMPARED_SERVICES):
        Service.objects.create(**fields)
