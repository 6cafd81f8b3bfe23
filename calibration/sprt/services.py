"""The services at fixed points that a new laboratory starts with: NIST SP 250-81's."""

from calibration.models import Service, Thermometer
from calibration.sprt.types import SprtParameters
from thermometry.its90.subranges import combine

_CAPSULE = Thermometer.Kind.CAPSULE
_STEM = Thermometer.Kind.LONG_STEM
_HIGH = Thermometer.Kind.HIGH_TEMPERATURE
# Table 5: each service's code, its kinds of thermometer and its subranges.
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


def examples(procedure_name: str) -> list[Service]:
    services = []
    for code, kinds, names in _SERVICES:
        subranges = combine(names.split())
        types = " or ".join(str(kind.label).removesuffix(" SPRT") for kind in kinds)
        lowest = subranges[0].name.split("-")[0]
        highest = subranges[-1].name.split("-")[1]
        service = Service(
            code=code,
            name=f"{types.capitalize()} SPRT, {lowest} to {highest}",
            procedure=procedure_name,
            parameters=SprtParameters(
                subranges=names.split(), kinds=[kind.value for kind in kinds]
            ),
        )
        services.append(service)
    return services
