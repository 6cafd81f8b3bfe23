"""PAdES signatures (baseline B-B): making one, and reading one back."""

import io
import re
from dataclasses import dataclass

from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import fields, signers, validation
from pyhanko_certvalidator import ValidationContext


@dataclass(frozen=True)
class Signature:
    certificate_sha256: str
    audit_sha256: str  # the head of the audit trail when it was signed


def sign(pdf: bytes, pkcs12: bytes, audit_sha256: str) -> bytes:
    """Sign a PDF. The signature holds the audit trail's head, so a customer's copy attests it."""
    metadata = signers.PdfSignatureMetadata(
        field_name="Laboratory",
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
        reason=f"Issue of an approved report. Audit trail: {audit_sha256}",
        certify=True,
        docmdp_permissions=fields.MDPPerm.NO_CHANGES,
    )
    signer = signers.SimpleSigner.load_pkcs12_data(pkcs12, other_certs=())
    signed = signers.sign_pdf(IncrementalPdfFileWriter(io.BytesIO(pdf)), metadata, signer)
    return bytes(signed.getvalue())


def read(pdf: bytes) -> Signature:
    """Read a PDF's signature, without judging whether its certificate is to be trusted.

    Raises ValueError unless one sound signature covers every byte.
    """
    try:
        (embedded,) = PdfFileReader(io.BytesIO(pdf)).embedded_signatures
        certificate = embedded.signer_cert
        # The certificate is checked as of its first day, so that its later expiry is no fault.
        offline = ValidationContext([certificate], moment=certificate.not_valid_before)
        status = validation.validate_pdf_signature(embedded, offline)
        reason = str(embedded.sig_object.get("/Reason", ""))
    except Exception as error:
        raise ValueError("it has no signature that can be read") from error
    is_whole = status.coverage == validation.SignatureCoverageLevel.ENTIRE_FILE
    if not (status.intact and status.valid and is_whole):
        raise ValueError("its signature does not match its bytes")
    audit_head = re.search(r"[0-9a-f]{64}", reason)
    return Signature(certificate.sha256.hex(), audit_head[0] if audit_head else "")
