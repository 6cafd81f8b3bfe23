"""`verify` against someone who edits the database and the files directly."""

from contextlib import contextmanager

import pytest
from django.core.files.storage import default_storage
from django.db import connection, transaction

from accounts import audit, chain
from accounts.models import AuditEntry, AuditHead
from calibration.sprt.plan import Plan
from calibration.workflow import amendments, logout
from common import files
from reports import verification
from tests import pdf
from thermometry.sprt import measurements


@contextmanager
def tampered(*statements):
    with transaction.atomic(), connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)
            assert cursor.rowcount > 0
        yield
        transaction.set_rollback(True)


def altered(*heads):
    return "\n".join(verification.verify(heads).altered)


def rewrite_the_chain():
    """As a forger would who has read the source."""
    AuditHead.objects.all().delete()
    entries = list(AuditEntry.objects.order_by("id"))
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM accounts_auditentry")
    for entry in entries:
        entry._state.adding = True
        chain.append(entry, AuditHead)


def test_what_it_catches(lab):
    report = lab.issued()
    job = report.job
    logout.ship(job, lab.today, "Courier", "", lab.technician)
    amendments.withdraw(job, "A leak.", lab.proof())
    clean = verification.verify()
    assert (clean.altered, clean.software_differences, clean.counts["reports"]) == ([], [], 1)
    gallium, last = Plan(job).run[0], AuditEntry.objects.first().pk
    entry = AuditEntry.objects.get(action="job.batched").pk
    its = f"WHERE measurement_id = {gallium.pk}"
    edit = f"UPDATE accounts_auditentry SET actor = 'Another' WHERE id = {entry}"

    for statement, findings in {
        f"UPDATE calibration_reading SET resistance_ohm = resistance_ohm + 1e-7 {its}": [
            f"measurement {gallium.pk} of job {job.pk}, or one of its readings, was changed",
            "no longer follows from its readings",
        ],
        f"DELETE FROM calibration_reading {its}": ["no longer follows"],
        edit: [f"audit entry {entry} was changed"],
        f"DELETE FROM accounts_auditentry WHERE id = {entry}": ["entry before it was removed"],
        f"DELETE FROM accounts_auditentry WHERE id = {last}": ["its newest is not the last"],
        "DELETE FROM accounts_audithead": ["head was removed"],
        "UPDATE calibration_analysis SET results = '{}'": ["an analysis that was altered"],
        "UPDATE calibration_approval SET name = 'Another'": ["approval", "was changed"],
        "DELETE FROM calibration_withdrawal": ["withdrawal", "was removed"],
    }.items():
        with tampered(statement):
            found = verification.verify()
            assert [each for each in findings if each not in "\n".join(found.altered)] == []
            assert found.software_differences == []

    # A whole new chain is sound in itself, but not what the signature or a noted head saw.
    with tampered(edit):
        rewrite_the_chain()
        assert (
            altered()
            == f"the audit trail was rewritten: it is not the one that {report} was signed over"
        )
    with tampered(f"DELETE FROM accounts_auditentry WHERE id = {last}"):
        rewrite_the_chain()
        assert "no longer holds the head" in altered(clean.head)
    audit.record(None, "test", job, "Life goes on")
    assert altered(clean.head) == ""

    draft, issued = job.documents.last(), pdf.read(report)
    swap = f"sha256 = '{draft.sha256}', stored_name = '{draft.stored_name}' WHERE id = {report.pk}"
    with tampered(f"UPDATE reports_document SET {swap}"):
        assert f"document {report.pk} of job {job.pk} was changed" in altered()
        assert "no signature" in altered()
    files.store(report.stored_name, pdf.read(draft))
    assert altered() == f"{report} of job {job.pk}: {report.stored_name} is missing or was replaced"
    files.store(report.stored_name, issued)
    table = report.exports.get(kind="csv")
    default_storage.delete(table.stored_name)
    assert table.stored_name in altered()


def test_a_correction_of_the_software_is_not_tampering(lab, monkeypatch):
    report = lab.issued()
    as_it_was = measurements.Measurement.at

    def corrected(self, current_ma):
        reduced = as_it_was(self, current_ma)
        more_ohm = 1e-6 * (self.point != "TPW")
        return type(reduced)(
            **vars(reduced) | {"resistance_ohm": reduced.resistance_ohm + more_ohm}
        )

    monkeypatch.setattr(measurements.Measurement, "at", corrected)
    found = verification.verify()
    (changed,) = found.software_differences
    assert (found.altered, changed["report"]) == ([], report.number)
    a11 = next(d for d in changed["differences"] if d["name"] == "calibrations.0.coefficients.a11")
    assert a11["recomputed"] - a11["stored"] == pytest.approx(1e-6 / 25.72336 / 0.11813, rel=1e-3)
