"""The laboratory's signing key. Its private half is a file that only the owner can read."""

from datetime import timedelta
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.conf import settings
from django.db import transaction
from django.utils import timezone

from accounts import audit
from accounts.identity import Proof
from accounts.models import Laboratory, User
from accounts.roles import Permission
from common import storage
from common.refusals import Refusal
from reports import seals
from reports.models import SigningKey

MOST_BYTES = 100_000
_SELF_MADE = "Self-made key, certified by nobody"
_SELF_MADE_LIFE = timedelta(days=30 * 365)
# These are the curves whose signatures PDF readers can check.
_CURVES = (ec.SECP256R1, ec.SECP384R1, ec.SECP521R1)

_PrivateKey = rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey


def path_of(key: SigningKey) -> Path:
    expect_held_here()
    return Path(settings.KEYS_DIR or "") / f"{key.sha256}.p12"


def expect_held_here() -> None:
    if not settings.KEYS_DIR:
        raise Refusal(
            "Only the worker that signs holds the key. To install one, run "
            "`triplepoint install-key` there."
        )


def expect_usable() -> None:
    key = SigningKey.objects.first()
    if key and key.valid_until < timezone.now():
        raise Refusal(
            f"The signing key's certificate expired on {timezone.localdate(key.valid_until)}. "
            "An administrator must install a new one, under Settings."
        )


@audit.exclusive()
def current() -> SigningKey:
    """The key that signs. If the laboratory has installed none, a self-made one is created."""
    expect_usable()
    if key := SigningKey.objects.first():
        return key
    private, certificate = _self_made()
    return _keep(private, certificate, chain=[], user=None)


@audit.exclusive()
def install(content: bytes, passphrase: str, proof: Proof) -> SigningKey:
    proof.user.require(Permission.ADMINISTER)
    expect_held_here()
    if len(content) > MOST_BYTES:
        raise Refusal(f"The file is larger than {MOST_BYTES // 1000} kB.", field="file")
    try:
        private, certificate, chain = pkcs12.load_key_and_certificates(
            content, passphrase.encode() or None
        )
    except (ValueError, UnsupportedAlgorithm):
        raise Refusal("The passphrase is wrong, or this is not a PKCS#12 file.") from None
    if private is None or certificate is None:
        raise Refusal("The file must hold a private key and its certificate.", field="file")
    if not (
        (isinstance(private, rsa.RSAPrivateKey) and private.key_size >= 2048)
        or (isinstance(private, ec.EllipticCurvePrivateKey) and isinstance(private.curve, _CURVES))
    ):
        raise Refusal("The key must be RSA of 2048 bits or more, or P-256, P-384 or P-521.")
    _expect_fit_to_sign(certificate)
    return _keep(private, certificate, chain, proof.user)


def _expect_fit_to_sign(certificate: x509.Certificate) -> None:
    valid_from = certificate.not_valid_before_utc
    valid_until = certificate.not_valid_after_utc
    if not valid_from <= timezone.now() <= valid_until:
        raise Refusal(
            f"Its certificate is valid only from {valid_from.date()} to {valid_until.date()}."
        )
    for extension in certificate.extensions:
        usage = extension.value
        if isinstance(usage, x509.KeyUsage) and not (
            usage.digital_signature or usage.content_commitment
        ):
            raise Refusal("Its certificate does not allow signing.")


def _self_made() -> tuple[_PrivateKey, x509.Certificate]:
    private = ec.generate_private_key(ec.SECP256R1())
    now = timezone.now()
    # X.509 allows a name 64 bytes.
    owner = Laboratory.objects.get().name.encode()[:64].decode(errors="ignore")
    name = x509.Name(
        [
            x509.NameAttribute(x509.NameOID.ORGANIZATION_NAME, owner),
            x509.NameAttribute(x509.NameOID.COMMON_NAME, _SELF_MADE),
        ]
    )
    only_signs = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    certificate = (
        x509.CertificateBuilder(name, name, private.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + _SELF_MADE_LIFE)
        .add_extension(only_signs, critical=True)
        .sign(private, hashes.SHA256())
    )
    return private, certificate


def _common_name(name: x509.Name) -> str:
    attributes = name.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
    text = str(attributes[0].value) if attributes else name.rfc4514_string()
    return text.replace("\0", "")[:200]


def _keep(
    private: _PrivateKey,
    certificate: x509.Certificate,
    chain: list[x509.Certificate],
    user: User | None,
) -> SigningKey:
    """Make this the key that signs, and delete the private half of the previous one."""
    previous = SigningKey.objects.first()
    key = SigningKey.objects.create(
        sha256=certificate.fingerprint(hashes.SHA256()).hex(),
        subject=_common_name(certificate.subject),
        issuer=_common_name(certificate.issuer),
        valid_until=certificate.not_valid_after_utc,
        is_self_made=user is None,
    )
    plain = serialization.NoEncryption()
    content = pkcs12.serialize_key_and_certificates(None, private, certificate, chain, plain)
    storage.write(path_of(key), [content])
    audit.seal(key, seals.signingkey)
    summary = f"Signing key installed: {key}, with SHA-256 {key.sha256}"
    audit.record(user, "signingkey.installed", key, summary)
    if previous and previous.sha256 != key.sha256:
        transaction.on_commit(lambda: path_of(previous).unlink(missing_ok=True))
    return key


def is_whole(content: bytes, sha256: str) -> bool:
    """Whether a key's file holds a private key, and the certificate that has this SHA-256."""
    try:
        private, certificate, _ = pkcs12.load_key_and_certificates(content, None)
    except ValueError:
        return False
    return bool(
        private and certificate and certificate.fingerprint(hashes.SHA256()).hex() == sha256
    )
