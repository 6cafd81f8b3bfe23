"""Files kept through Django's storage API."""

import hashlib
import logging

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import HttpResponse
from django.utils.http import content_disposition_header

from common.refusals import Refusal

logger = logging.getLogger(__name__)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def name_for(folder: str, content: bytes) -> str:
    """The name to store `content` under. It comes from the content's hash, never from a user."""
    return f"{folder}/{digest(content)}"


def store(name: str, content: bytes) -> str:
    """Store a file. It is safe to repeat: a whole copy is kept, and a damaged one is replaced."""
    try:
        existing = _read(name)
        if existing != content:
            if existing is not None:
                default_storage.delete(name)
            default_storage.save(name, ContentFile(content))
    except OSError as error:
        logger.error("%s could not be stored: %s", name, error)
        raise Refusal(
            f"The file could not be stored: {error.strerror or error}. Tell the administrator."
        ) from None
    return name


def _read(name: str) -> bytes | None:
    try:
        with default_storage.open(name) as file:
            return bytes(file.read())
    except FileNotFoundError:
        return None


def intact(stored_name: str, sha256: str) -> bytes | None:
    """The stored bytes, or None if the file is missing or does not have this hash."""
    content = _read(stored_name)
    return content if content is not None and digest(content) == sha256 else None


def send(stored_name: str, sha256: str, name: str, content_type: str) -> HttpResponse:
    """Answer with a stored file, once its hash is checked. The browser saves it as `name`."""
    content = intact(stored_name, sha256)
    if content is None:
        message = "The stored file is missing or has been altered. Restore it from a backup."
        return HttpResponse(message, content_type="text/plain", status=500)
    return download(content, name, content_type)


def download(content: bytes, name: str, content_type: str) -> HttpResponse:
    as_attachment = content_type not in ("application/pdf", "image/png")
    printable = "".join(char if char.isprintable() and char not in "/\\" else "-" for char in name)
    headers = {"Content-Disposition": content_disposition_header(as_attachment, printable)}
    return HttpResponse(content, content_type=content_type, headers=headers)
