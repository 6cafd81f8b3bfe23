"""The page behind a report's QR code. Anyone who has the address may see it, so it says little."""

import hashlib

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.csrf import csrf_exempt

from accounts.access import public
from reports.models import Certificate, Document

MOST_BYTES = 30_000_000


# The page changes nothing, and the CSRF check would read an upload before its size is refused.
@public
@csrf_exempt
def check(request: HttpRequest, token: str) -> HttpResponse:
    report: Document | Certificate | None = (
        Document.objects.filter(approval__token=token).first()
        or Certificate.objects.filter(decisions__token=token, files__is_signed=True).first()
    )
    finding = _compare(request, report) if report and request.method == "POST" else ""
    context = {"report": report, "finding": finding, "most_mb": MOST_BYTES // 10**6}
    response = render(request, "reports/check.html", context, status=200 if report else 404)
    response["X-Robots-Tag"] = "noindex"
    return response


def _compare(request: HttpRequest, report: Document | Certificate) -> str:
    """Compare an uploaded file with those that were issued. The template words the answer."""
    length = request.headers.get("Content-Length", "")
    if not length.isdecimal() or int(length) > MOST_BYTES:
        return "too large"
    if not (file := request.FILES.get("file")):
        return "no file"
    digest = hashlib.sha256()
    for chunk in file.chunks():
        digest.update(chunk)
    if isinstance(report, Certificate):
        issued = {signed.sha256 for signed in report.files.filter(is_signed=True)}
    else:
        issued = {report.sha256, *(export.sha256 for export in report.exports)}
    return "same" if digest.hexdigest() in issued else "different"
