"""Sending a stored document, or one of its exports, to a browser."""

from django.http import Http404, HttpResponse

from common import files
from reports.models import Document

_CONTENT_TYPES = {
    "pdf": "application/pdf",
    "xml": "application/xml",
    "json": "application/json",
    "csv": "text/csv",
}


def is_outdated(document: Document) -> bool:
    return document.kind == Document.Kind.REPORT and document.standing != "issued"


def send(document: Document, kind: str = "pdf") -> HttpResponse:
    stored = document if kind == "pdf" else document.exports.filter(kind=kind).first()
    if stored is None:
        raise Http404
    # The stored bytes cannot say that they are outdated, so the file's name does.
    mark = f"{document.standing.upper()} " if is_outdated(document) else ""
    name = f"{mark}{document} {document.job.thermometer.lab_id}.{kind}".replace(" ", "-")
    return files.send(stored.stored_name, stored.sha256, name, _CONTENT_TYPES[kind])
