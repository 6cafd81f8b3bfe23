"""The jobs that wait for the visitor. Each one's thermometer is on a port of a simulated bench."""

from datetime import date

from calibration.models import EarlierCertificate, Order, Thermometer
from calibration.workflow import earlier, orders
from thermometry import scales
from triplepoint.demonstration.instruments import certified
from triplepoint.demonstration.technician import Technician, long_stem, r_tpw_ohm_of, request_for

_KNOCK_OHM = 0.0014  # 14 mK, which calls for a word with the customer
_SET_POINTS_C = (0, 20, 40, 60)


def create(institute: Order, maker: Order, technician: Technician) -> None:
    unannealed = request_for("33270C", waive_annealing=True)
    technician.make_batch([technician.receive(maker, long_stem("SPRT-1"), unannealed)])
    technician.make_batch(
        [
            technician.receive(maker, long_stem(serial_number), request_for("33290C"))
            for serial_number in ("SPRT-2", "SPRT-3")
        ]
    )
    technician.make_batch(
        [technician.receive(institute, long_stem("SPRT-4"), request_for("68-1.2"))]
    )
    _add_a_capsule(institute, technician)
    _add_other_kinds(institute, technician)

    knocked = long_stem("SPRT-5")
    before_shipping_ohm = round(r_tpw_ohm_of(knocked) - _KNOCK_OHM, 5)
    request = request_for("33190C", customer_r_tpw_ohm=before_shipping_ohm)
    technician.record_water_point(technician.receive(maker, knocked, request))


def _add_a_capsule(order: Order, technician: Technician) -> None:
    """The capsule has an earlier certificate on each scale."""
    capsule = Thermometer(
        manufacturer="Example Sensors",
        model="C-25",
        serial_number="capsule-1",
        kind="capsule",
        nominal_ohm=25.5,
        sheath="platinum",
        support="mica",
        diameter_mm=5.7,
    )
    job = technician.receive(order, capsule, request_for("68-2.3"))
    technician.make_batch([job])
    for scale, year, points in (
        (scales.IPTS_68, 1986, ["Zn", "Sn", "O2"]),
        (scales.ITS_90, 1996, []),
    ):
        certificate = EarlierCertificate(
            thermometer=job.thermometer,
            issuer="Example Standards Institute",
            number=f"{year}-17",
            calibrated_on=date(year, 3, 1),
            scale=scale,
            current_ma=1.0,
            coefficients=certified("capsule-1", scale),
            points=points,
        )
        earlier.enter(certificate, b"", technician.user)


def _add_other_kinds(order: Order, technician: Technician) -> None:
    def receive(serial_number: str, request: orders.Request, **construction: object) -> None:
        thermometer = Thermometer(
            manufacturer="Example Sensors",
            model=serial_number.partition("-")[0],
            serial_number=serial_number,
            diameter_mm=6.0,
            **construction,
        )
        technician.receive(order, thermometer, request)

    couple = {"kind": "thermocouple", "sheath": "alumina"}
    receive("AuPt-1", request_for("TC-AUPT"), thermocouple_type="Au/Pt", **couple)
    compared = request_for("COMPARE", set_points_c=_SET_POINTS_C)
    receive("K-2", compared, thermocouple_type="K", **couple)
    class_a = request_for(
        "COMPARE", set_points_c=_SET_POINTS_C, tolerance="A", decision_rule="guard_band"
    )
    receive("Pt100-10", class_a, kind="industrial", sheath="fused_silica", nominal_ohm=100.0)
