"""The laboratory's settings, and the audit trail's search and export."""

import csv
import hashlib
import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from accounts import audit, numbering
from accounts.models import AuditEntry, AuditHead, Laboratory, User
from common.fingerprints import fingerprint
from tests.helpers.laboratory import image


def save(lab, **typed):
    typed = {"paper": "A4", "number_pattern": "{NN}"} | typed
    return lab.client(lab.administrator).post(reverse("edit_report_settings"), typed)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b'<svg xmlns="http://www.w3.org/2000/svg"/>', "not a whole PNG or JPEG"),
        (lambda: image("PNG")[:50], "not a whole PNG or JPEG"),
        (lambda: image("GIF"), "not a whole PNG or JPEG"),
        (lambda: image("PNG", (6000, 5000)), "25 million pixels"),
        (lambda: bytes(5_000_001), "larger than 5 MB"),
    ],
)
def test_a_bad_logo(lab, make, cause):
    assert cause in save(lab, logo=SimpleUploadedFile("logo.png", make())).text
    assert Laboratory.objects.get().logo_sha256 == ""


@pytest.mark.parametrize("pattern", ["{YYYY}", "{N}{N}", "{x}{NN}", "=1+{N}", "<b>{N}", "é{N}"])
def test_a_bad_pattern(lab, pattern):
    assert 'class="problem"' in save(lab, number_pattern=pattern).text


def test_numbers():
    assert numbering.number("T-{YY}/{NNN}", 2031, 7) == "T-31/007"
    assert numbering.number("{YYYY}.{N}", 2031, 1234) == "2031.1234"
    assert len({numbering.counter_name("{NN}", year) for year in (2030, 2031)}) == 1
    assert len({numbering.counter_name("{YY}{NN}", year) for year in (2030, 2031)}) == 2


def test_the_fingerprint_is_fixed_for_good():
    expected = hashlib.sha256(b'{"a":[1.0,0.0,1e+22,true,null],"b":"\\u00e9"}').hexdigest()
    assert fingerprint({"b": "é", "a": (1, -0.0, 10**22, True, None)}) == expected


def export(lab, **query):
    response = lab.client(lab.manager).get(reverse("export_audit_trail"), query)
    return b"".join(response.streaming_content).decode("utf-8-sig")


def test_an_export_can_be_checked_without_the_product(lab):
    lab.analysed("33260C")
    previous = ""
    for row in map(json.loads, export(lab, format="jsonl").splitlines()):
        row = json.loads(json.dumps(row), parse_int=float)
        names = (
            "previous_sha256",
            "at",
            "user_id",
            "actor",
            "action",
            "subject",
            "summary",
            "details",
        )
        text = json.dumps([row[name] for name in names], sort_keys=True, separators=(",", ":"))
        assert row["previous_sha256"] == previous
        assert row["sha256"] == (previous := hashlib.sha256(text.encode()).hexdigest())
    assert previous == AuditHead.objects.get().sha256


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@A1", "\t=1", " \r\n=1"])
def test_a_formula_stays_text_in_the_csv(lab, text):
    lab.technician.full_name = text
    audit.record(lab.technician, "test.found", lab.customer, f'{text}";=2\nmore')
    (row,) = csv.DictReader(io.StringIO(export(lab, q="test.found"), newline=""))
    assert (row["actor"], row["summary"]) == (f"'{text}", f"'{text}\";=2\nmore")


def test_search_by_words_and_days(lab):
    User.objects.filter(pk=lab.administrator.pk).update(full_name="Åke administrator")
    client = lab.client(lab.administrator)
    client.post(reverse("edit_access"), {"idle_minutes": 30, "measurer_may_approve": "on"})
    expected = "may approve its report from no to yes"
    assert expected in AuditEntry.objects.first().summary
    for query, is_found in (
        ({"q": "approve administrator", "first_day": lab.today, "last_day": lab.today}, True),
        ({"q": "approve technician"}, False),
        ({"q": "åKE"}, True),
        ({"q": "å.*("}, False),
        ({"last_day": "2020-01-01"}, False),
        ({"first_day": "yesterday"}, False),
    ):
        assert (expected in client.get(reverse("audit_trail"), query).text) == is_found
