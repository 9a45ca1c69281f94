"""PAdES signatures on issued reports, with the lab's own PKCS#12 certificate.

Nothing is fetched but a time stamp, and that only from a service that the lab names.
"""

import io
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.utils import timezone

from emclab.errors import WrongState


@dataclass(frozen=True)
class SigningCertificate:
    subject: str
    fingerprint: str
    valid_from: datetime
    valid_until: datetime
    archive: bytes


def sign(pdf: bytes) -> bytes:
    """Unchanged where no certificate is configured. Raises WrongState where one is, but cannot sign."""
    if not (certificate := usable_certificate()):
        return pdf
    # Imported here because it is slow to load, and many labs do not sign.
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers, timestamps
    from pyhanko.sign.general import SigningError

    metadata = signers.PdfSignatureMetadata(
        field_name="Laboratory",
        subfilter=fields.SigSeedSubFilter.PADES,
        # A PDF reader then shows any later change as breaking the signature.
        certify=True,
        docmdp_permissions=fields.MDPPerm.NO_CHANGES,
    )
    signer = signers.SimpleSigner.load_pkcs12_data(certificate.archive, [], passphrase=_password())
    stamper = (
        timestamps.HTTPTimeStamper(settings.TIMESTAMP_URL, timeout=10) if settings.TIMESTAMP_URL else None
    )
    try:
        # Appending leaves every byte of the report, and so its attachments, as typeset.
        writer = IncrementalPdfFileWriter(io.BytesIO(pdf))
        return signers.sign_pdf(writer, metadata, signer, timestamper=stamper).getvalue()
    except (SigningError, timestamps.TimestampRequestError, OSError, ValueError) as error:
        if stamper is None or isinstance(error, SigningError):
            raise _cannot_sign(f"the key in EMCLAB_SIGNING_FILE cannot sign a PDF ({error})") from error
        raise _cannot_sign("the service in EMCLAB_TIMESTAMP_URL gave no time stamp") from error


def usable_certificate() -> SigningCertificate | None:
    if not (certificate := configured_certificate()):
        return None
    name, now = f"the signing certificate “{certificate.subject}”", timezone.now()
    if now > certificate.valid_until:
        raise _cannot_sign(f"{name} expired on {timezone.localdate(certificate.valid_until)}")
    if now < certificate.valid_from:
        raise _cannot_sign(f"{name} is not valid before {timezone.localdate(certificate.valid_from)}")
    return certificate


def configured_certificate() -> SigningCertificate | None:
    """Read anew each time, so that a renewed file needs no restart."""
    if not settings.SIGNING_FILE:
        if settings.SIGNING_PASSWORD:
            raise _cannot_sign("EMCLAB_SIGNING_PASSWORD is set, but EMCLAB_SIGNING_FILE is not")
        if settings.TIMESTAMP_URL:
            raise _cannot_sign("EMCLAB_TIMESTAMP_URL is set, but EMCLAB_SIGNING_FILE is not")
        return None
    from cryptography import x509
    from cryptography.exceptions import UnsupportedAlgorithm
    from cryptography.hazmat.primitives.hashes import SHA256
    from cryptography.hazmat.primitives.serialization import pkcs12

    try:
        archive = Path(settings.SIGNING_FILE).read_bytes()
        key, certificate, _ = pkcs12.load_key_and_certificates(archive, _password())
    except OSError as error:
        raise _cannot_sign(f"EMCLAB_SIGNING_FILE cannot be read ({error.strerror})") from error
    except (ValueError, UnsupportedAlgorithm) as error:
        raise _cannot_sign(
            "the password in EMCLAB_SIGNING_PASSWORD is wrong, or EMCLAB_SIGNING_FILE is not a PKCS#12 file"
        ) from error
    if not (key and certificate):
        raise _cannot_sign("EMCLAB_SIGNING_FILE must hold both a private key and its certificate")
    subject = ", ".join(str(part.value) for part in certificate.subject)
    usages = [each.value for each in certificate.extensions if isinstance(each.value, x509.KeyUsage)]
    if not all(usage.digital_signature or usage.content_commitment for usage in usages):
        raise _cannot_sign(f"the key usage of the certificate “{subject}” does not allow signatures")
    return SigningCertificate(
        subject,
        certificate.fingerprint(SHA256()).hex(),
        certificate.not_valid_before_utc,
        certificate.not_valid_after_utc,
        archive,
    )


def _password() -> bytes | None:
    return settings.SIGNING_PASSWORD.encode() or None


def _cannot_sign(cause: str) -> WrongState:
    return WrongState(f"No report can be issued, because it cannot be signed: {cause}.")
