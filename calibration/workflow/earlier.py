"""Earlier certificates, in a thermometer's history."""

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration import history
from calibration.models import EarlierCertificate, Thermometer, VoidedCertificate
from calibration.workflow import login
from calibration.workflow.transition import require_text
from common import files
from common.refusals import Refusal, refusing_bad_values
from thermometry import scales


def expect_sprt(thermometer: Thermometer) -> None:
    if not thermometer.is_sprt:
        raise Refusal(
            "Earlier certificates can be entered only for an SPRT whose construction is on file."
        )


@audit.exclusive()
def enter(certificate: EarlierCertificate, content: bytes, user: User) -> None:
    """Store a certificate. `content` is a copy of its file, or is empty."""
    user.require(Permission.WORK)
    thermometer = certificate.thermometer
    expect_sprt(thermometer)
    if bool(certificate.points) != (certificate.scale == scales.IPTS_68):
        raise Refusal("Tick these for the IPTS-68, and only then.", field="points")
    year_of_scale = int(f"19{scales.YEARS[certificate.scale]}")
    if certificate.calibrated_on.year < year_of_scale - 1:
        raise Refusal(f"There was no {certificate.scale} then.", field="calibrated_on")
    with refusing_bad_values(field="coefficients"):
        entry = history.of_certificate(certificate)
        entry.on(scales.ITS_90)  # raises if it cannot be converted
    login.require_near_nominal(thermometer, entry.water_ohm or 0, "Its resistance")
    duplicates = thermometer.certificates.filter(
        issuer=certificate.issuer,
        number=certificate.number,
        current_ma=certificate.current_ma,
        voiding=None,
    )
    if duplicates.exists():
        raise Refusal(f"{certificate} has been entered already.", field="number")
    if content:
        certificate.stored_name = files.store(files.name_for("uploads", content), content)
        certificate.sha256 = files.digest(content)
    certificate.recorded_by = user
    certificate.save()
    audit.seal_own(certificate)
    summary = f"Earlier certificate entered: {certificate}, on the {certificate.scale}"
    audit.record(user, "thermometer.certificate", thermometer, summary)


@audit.exclusive()
def void(certificate: EarlierCertificate, reason: str, user: User) -> None:
    user.require(Permission.WORK)
    if VoidedCertificate.objects.filter(certificate=certificate).exists():
        raise Refusal("It is void already.")
    voiding = VoidedCertificate(
        certificate=certificate, reason=require_text(reason), recorded_by=user
    )
    voiding.save()
    audit.seal_own(voiding)
    summary = f"Earlier certificate {certificate} made void: {reason}"
    audit.record(user, "thermometer.certificate_void", certificate.thermometer, summary)
