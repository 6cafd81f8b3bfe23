import io
import stat
import subprocess
from datetime import UTC, datetime, timedelta

import pytest
from asn1crypto import x509 as asn1
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ed25519, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import reverse
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko_certvalidator import ValidationContext

from reports import keys, signatures
from reports.models import SigningKey
from tests import pdf
from tests.helpers.laboratory import PASSWORD, everything_stored, refused
from tests.tools import program

AUTHORITY = rsa.generate_private_key(65537, 2048)
LABORATORY = rsa.generate_private_key(65537, 2048)


def certificate(name, key, days=365, signs=True):
    def named(text):
        return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, text)])

    now, is_authority = datetime.now(UTC), key is AUTHORITY
    usage = x509.KeyUsage(signs, signs, not signs, False, False, is_authority, False, False, False)
    return (
        x509.CertificateBuilder(
            named("Test authority"), named(name), key.public_key(), 1 + len(name)
        )
        .not_valid_before(now - timedelta(30))
        .not_valid_after(now + timedelta(days))
        .add_extension(x509.BasicConstraints(is_authority, None), critical=True)
        .add_extension(usage, critical=True)
        .sign(AUTHORITY, hashes.SHA256())
    )


ROOT = certificate("Test authority", AUTHORITY)


def bundle(key=LABORATORY, **options):
    locked = serialization.BestAvailableEncryption("sésame ".encode())
    own = certificate("Test seal", key, **options)
    return pkcs12.serialize_key_and_certificates(b"seal", key, own, [ROOT], locked)


def by_pyhanko(data, trusted):
    (signature,) = PdfFileReader(io.BytesIO(data)).embedded_signatures
    root = asn1.Certificate.load(trusted.public_bytes(serialization.Encoding.DER))
    assert signature.sig_object["/SubFilter"] == "/ETSI.CAdES.detached"
    return validate_pdf_signature(signature, ValidationContext([root])).bottom_line


def by_pdfsig(data, folder):
    (folder / "r.pdf").write_bytes(data)
    command = [program("pdfsig"), "-nocert", folder / "r.pdf"]
    said = subprocess.run(command, capture_output=True, text=True).stdout
    assert "Total document signed" in said
    return "Signature is Valid" in said


@pytest.mark.parametrize("is_installed", [False, True])
@pytest.mark.reads_pdf
def test_two_validators_accept_it_until_one_byte_changes(lab, tmp_path, is_installed):
    if is_installed:
        typed = {"file": SimpleUploadedFile("k.p12", bundle()), "passphrase": "sésame "}
        client = lab.client(lab.administrator)
        assert client.post(reverse("signing_key"), typed | {"password": PASSWORD}).url
        assert "sésame" not in str(everything_stored())
    data, file = pdf.read(lab.issued()), keys.path_of(SigningKey.objects.get())
    assert ("self-made key" in pdf.text_of(data)) != is_installed
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    _, own, _ = pkcs12.load_key_and_certificates(file.read_bytes(), None)
    assert ("Self-made" in own.subject.rfc4514_string()) != is_installed
    trusted = ROOT if is_installed else own
    assert (by_pyhanko(data, trusted), by_pdfsig(data, tmp_path)) == (True, True)

    place = data.index(b"stream") + 50
    changed = data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]
    assert (by_pyhanko(changed, trusted), by_pdfsig(changed, tmp_path)) == (False, False)
    for spoiled in (changed, data + b"%\n", b"no PDF"):
        with pytest.raises(ValueError, match="signature"):
            signatures.read(spoiled)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"PK\x03\x04", "not a PKCS#12 file"),
        (lambda: bytes(200_000), "larger than 100 kB"),
        (lambda: bundle(days=-1), "valid only from"),
        (lambda: bundle(signs=False), "does not allow signing"),
        (lambda: bundle(ed25519.Ed25519PrivateKey.generate()), "must be RSA"),
        (lambda: bundle(rsa.generate_private_key(65537, 1024)), "must be RSA"),
    ],
)
def test_a_key_that_cannot_serve_is_refused(lab, make, cause):
    with refused(cause):
        keys.install(make(), "sésame ", lab.proof(lab.administrator))


def test_nothing_is_approved_with_an_expired_key(lab):
    with refused("passphrase is wrong"):
        keys.install(bundle(), "sesame", lab.proof(lab.administrator))
    keys.install(bundle(), "sésame ", lab.proof(lab.administrator))
    job = lab.analysed("33260C", render=True)
    with connection.cursor() as cursor:
        cursor.execute("UPDATE reports_signingkey SET valid_until = '2020-06-01 12:00:00'")
    with refused("expired on 2020-06-01"):
        lab.approve(job)
