import csv
import io
import math
from datetime import timedelta

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from background.models import Mail
from calibration.workflow import amendments
from interlaboratory import circulation, reporting, submitting
from interlaboratory.models import Comparison, Stay, Submission
from interlaboratory.study import Study
from reports import verification
from tests import pdf, published
from tests.helpers.interlaboratory import SITE, Circle, filled
from tests.helpers.laboratory import refused
from triplepoint.demonstration.comparison import add_apmp_k3

approx = pytest.approx
MARKUP = "=1+<b>{{x}}"


def rows_of(client, comparison, key):
    response = client.get(reverse("comparison_table", args=[comparison.pk, key, "csv"]))
    rows = csv.reader(io.StringIO(response.text.lstrip("\ufeff")), quoting=csv.QUOTE_NONNUMERIC)
    return {row[0]: row[1:] for row in rows}


def test_where_it_is_and_who_is_late(lab):
    circle = Circle(lab)
    here, alpha, beta, back = circle.stays
    circle.submit(0)
    circulation.report_dates(alpha, lab.today - timedelta(14), None)
    assert circulation.whereabouts(alpha.artefact).startswith("At Alpha, since")
    assert [each.lateness for each in (here, alpha, beta, back)] == [
        "",
        "It is to be sent on, 6 days late",
        "Its arrival is 5 days late",
        "",
    ]
    with refused("It must have arrived first"):
        circulation.report_dates(beta, None, lab.today)
    circulation.report_dates(alpha, alpha.arrived_on, lab.today)
    assert circulation.whereabouts(alpha.artefact).endswith("on its way to Beta.")


def test_a_weighted_mean_and_an_exclusion(lab):
    circle, client = Circle(lab).completed(), lab.client(lab.manager)
    # Three equal weights: the mean is −0.3 mK, and U is √(1 − 1/3).
    rows = rows_of(client, circle.comparison, "equivalence-Zn")
    assert rows["Alpha"] == [0.60, 1.00, 0.90, 0.82, 1.10, "*"]
    assert "fail the chi-squared test" in client.get(f"{circle.url}analysis/").text
    typed = {"participant": circle.stays[2].participant_id, "point": "Zn", "reason": MARKUP}
    assert client.post(f"{circle.url}exclude/", typed).status_code == 302
    rows = rows_of(client, circle.comparison, "equivalence-Zn")
    assert (rows["Alpha"][2:4], rows["Beta"][2:4]) == ([0.30, 0.71], [-1.80, 1.22])
    assert MARKUP not in client.get(f"{circle.url}analysis/").text
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"{circle.url}tables/all.xlsx").content))
    assert book["equivalence-Zn"]["D3"].value == 0.3
    assert (book["exclusions"]["C2"].value, book["exclusions"]["C2"].data_type) == (MARKUP, "s")


def test_a_loops_uncertainty_is_calculated_unless_it_is_entered(lab):
    circle, client = Circle(lab).completed(), lab.client(lab.manager)
    values = circle.stays[2].submission.values
    values["departure_ohm"] *= 1 + 4 * 3.9885e-6
    submitting.submit(circle.stays[2], values, lab.manager)
    assert rows_of(client, circle.comparison, "water-1")["Beta"][-1] == 4.00
    typed = {"loops": "loop,point,expanded_uncertainty_mk\n1,Sn,0.25"}
    assert client.post(f"{circle.url}links/", typed).status_code == 302
    # One of eight is 4 mK up.
    expected_mk = 2 * math.sqrt(2) * 0.5 * 1.5689
    assert rows_of(client, circle.comparison, "loops")["1"] == [round(expected_mk, 2), 0.25]


def test_a_submission_by_form_comes_back_as_it_was(lab):
    circle, guest = Circle(lab), Client()
    earlier, stay = circle.submit(1, 0.6), circle.stays[1]
    url = reverse("participant_submit", args=[stay.participant.token, stay.pk, "form"])
    typed = {e.name: e.value() for e in guest.get(url).context["form"] if e.value() is not None}
    assert "is not an SPRT&#x27;s W" in guest.post(url, typed | {"Zn_Zn_w": 1.89}).text
    page = guest.post(url, typed, follow=True).text
    assert "Nothing was found that does not add up" in page
    again, first = stay.submission.values, earlier.values
    assert again.pop("measurements") == [approx(e, abs=1e-10) for e in first.pop("measurements")]
    assert (stay.submission != earlier, again) == (True, first)
    page = guest.post(url, typed | {"self_heating": "added"}, follow=True).text
    assert "It would agree with the other sign for: self-heating" in page


def test_a_workbook_that_cannot_be_used_changes_nothing(lab):
    circle, guest = Circle(lab), Client()
    stay = circle.stays[1]
    url = reverse("participant_submit", args=[stay.participant.token, stay.pk, "workbook"])
    for content, cause in (
        (circle.template, "write added or subtracted"),
        (b"point,w\nZn,2.5", "must be the template"),
        (filled(circle.template)[:900], "workbook"),
        (filled(circle.template, 9000), "is not an SPRT"),
    ):
        page = guest.post(url, {"file": SimpleUploadedFile("r.xlsx", content)})
        assert cause in page.context["refusal"].message
    assert not Submission.objects.exists()


def test_a_link_opens_only_its_own_until_a_release(lab):
    circle, guest = Circle(lab).completed(), Client()
    alpha, beta = circle.stays[1:3]
    token, report = alpha.participant.token, circle.approved()
    ratios = [f"{e.submission.values['measurements'][0]['w']:.8f}" for e in (alpha, beta)]
    page = guest.get(alpha.participant.path).text
    assert [each in page for each in (*ratios, beta.participant.token)] == [True, False, False]
    frozen = [
        reverse("participant_report", args=[token, report.pk]),
        reverse("participant_table", args=[token, report.pk, "ratios", "csv"]),
    ]
    for url in (
        *frozen,
        reverse("participant_submit", args=[token, beta.pk, "form"]),
        reverse("participant_dates", args=[token, beta.pk]),
        circle.stays[0].participant.path,
    ):
        assert guest.get(url).status_code == guest.post(url).status_code == 404
    reporting.release(report, SITE, lab.manager)
    assert ratios[1].rstrip("0") in guest.get(frozen[1]).text
    assert Mail.objects.filter(subject="K-1: Draft A").count() == 2
    stranger = Circle(lab, name="K-2").stays[1].participant.token
    assert guest.get(frozen[0].replace(token, stranger)).status_code == 404
    circulation.send_link(alpha.participant, SITE, lab.manager, is_new=True)
    assert guest.get(frozen[0]).status_code == 404


@pytest.mark.reads_pdf
def test_each_report_is_frozen_and_a_late_change_is_shown(lab):
    circle = Circle(lab).completed()
    with refused("The next is Draft A"):
        reporting.prepare(circle.comparison, "Final Report", "", lab.manager)
    stale = circle.prepared()
    circle.submit(1, 0.7)
    with refused("has changed since this was prepared"):
        reporting.approve(stale, lab.proof(), SITE)
    first = circle.released()
    with refused("only the pilot can reopen"):
        circle.submit(2)
    Stay.objects.update(is_reopened=True)
    circle.submit(2)
    second = circle.approved()
    assert (second.content["title"], first.standing) == ("Draft B", "superseded")
    text = pdf.text_of(pdf.read(second.signed))
    assert "These results came after a draft had been released" in text
    url = reverse("comparison_report_table", args=[first.pk, "equivalence-Zn", "csv"])
    assert '"Beta",-1.5,' in lab.client(lab.technician).get(url).text
    assert verification.verify().altered == []
    Submission._base_manager.filter(pk=circle.stays[1].submission.pk).update(values={})
    assert verification.verify().altered


def test_our_own_results_come_from_an_issued_job(lab):
    job = lab.issued("33280C", Sn=0.2).job
    circle = Circle(lab, serials=[job.thermometer.serial_number], points=["Sn", "Hg"])
    with refused("not an issued calibration"):
        submitting.take_from_job(circle.stays[1], job, lab.manager)
    values = submitting.take_from_job(circle.stays[0], job, lab.manager).values
    row = values["measurements"][0]
    w = published.sprt_4415_ohm("Sn", 0.2) / published.sprt_4415_ohm("TPW")
    assert (row["point"], row["w"]) == ("Sn", approx(w, abs=2e-8))
    assert values["arrival_ohm"] == approx(published.SPRT_4415_OHM, abs=1e-6)
    with refused("already the result of another stay"):
        submitting.take_from_job(circle.stays[3], job, lab.manager)
    circle.submit(1)
    assert Study(circle.comparison).problems == [
        "Hg cannot be analysed: the pilot, Here, has no result."
    ]
    amendments.withdraw(job, "Wrong.", lab.proof())
    with refused("no longer stands"):
        circle.prepared()


@pytest.mark.reads_pdf
def test_a_measurement_assurance_programme(lab):
    circle = Circle(lab, ["Customer"], ["1", "2", "3"], kind=Comparison.Kind.PROGRAMME)
    for place, shift_mk in enumerate((0, 2, 0.6, 0, 0.5, 0, 0, 0.5)):
        circle.submit(place, shift_mk)
    with refused("s/n 3 needs three results"):
        circle.prepared()
    circle.submit(8)
    size_mk = math.sqrt(2 + 0.6**2 / 3)
    expected = [1.70, round(size_mk, 2), round(1.7 / size_mk, 2), "*"]
    client = lab.client(lab.manager)
    assert rows_of(client, circle.comparison, "points-1")["Zn"] == expected
    assert rows_of(client, circle.comparison, "range-1")[419.527] == expected
    assert "s/n 3 across the range" in pdf.text_of(pdf.read(circle.approved().signed))


def test_apmp_k3_as_the_demonstration_has_it(lab):
    comparison, client = add_apmp_k3(lab.manager), lab.client(lab.manager)
    assert rows_of(client, comparison, "equivalence-Zn")["PSB"][2:4] == [-2.04, 3.15]
    with refused("imported already"):
        content = (published.EXAMPLES / "apmp-k3-results.csv").read_bytes()
        submitting.import_results(comparison, "again.csv", content, lab.manager)
    parents = "lab,point,difference_mk,expanded_uncertainty_mk\nKRISS,Zn,-0.41,1\nFar,Zn,1,1"
    typed = {name: getattr(comparison, name) for name in ("parent", "links", "loops", "version")}
    url = reverse("edit_comparison_tables", args=[comparison.pk])
    client.post(url, typed | {"parent_results": parents})
    assert "results lack NMIA at Zn" in client.get(url.replace("links", "analysis")).text
    typed |= {"parent_results": f"{parents}\nNMIA,Zn,0.04,1", "version": comparison.version + 1}
    client.post(url, typed)
    assert '"Far","ΔT",-3.04,' in client.get(url.replace("links/", "tables/parent-Zn-1.csv")).text
