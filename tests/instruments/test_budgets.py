"""The budget editor, versions, import and export."""

import io
import math
from datetime import timedelta
from unittest import mock

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import reverse

from instruments import budgets
from instruments.models import BudgetVersion, Cell, ManualBridge
from reports import verification
from tests.helpers.laboratory import refused
from thermometry.files import read_budget
from thermometry.uncertainty import Budget, Component, Coverage

TYPED = {
    "coverage_by": "probability",
    "coverage": "95",
    **{"name_0": "Repeatability", "size_0": "0,3", "type_0": "A", "degrees_of_freedom_0": "4"},
    **{"name_2": "Impurities", "size_2": "40", "size_in_2": "percent", "value_2": "1"},
    "degrees_of_freedom_2": "∞",
}
RICH = Budget(
    [
        Component("=SUM(A1:A9)", 0.1 / 3, "A", degrees_of_freedom=7.5, scope="shared"),
        Component('Å "b"; c, <d>', 1.234, "B", "u_shaped", "percent", "half_width", 25.0, -2.0),
        Component("Depth", 0.3, acts_on="immersion", used_in="elementary"),
    ],
    Coverage(probability=0.9545),
)


@pytest.fixture
def cell(lab):
    return Cell.objects.get(point="Zn")


def post(lab, route, subject, typed=None):
    draft = BudgetVersion.draft(subject)
    seen = {"draft": draft.pk, "version": draft.version} if draft else {}
    url = reverse(route, args=[subject.pk if subject else 0])
    return lab.client(lab.manager).post(url, seen | (typed or {}), follow=True).text


def test_a_draft_counts_only_once_it_is_approved_and_in_force(lab, cell):
    example_mk = cell.tabulated.expanded_mk
    page = post(lab, "edit_budget", cell, TYPED)
    # u = 0.5 mK, with 4 × (0.5/0.3)⁴ = 30.9 degrees of freedom.
    for expected in ("0.50 mK", "30.9", "95 %, so <i>k</i> = 2.04", "<b>1.0 mK</b>", "Draft"):
        assert expected in page
    assert "before today" in post(
        lab, "approve_budget", cell, {"in_force_on": lab.today - timedelta(1)}
    )
    assert "Test quality_manager" in post(
        lab, "approve_budget", cell, {"in_force_on": lab.today + timedelta(1)}
    )
    assert cell.tabulated.expanded_mk == example_mk

    post(lab, "edit_budget", cell, TYPED | {"coverage_by": "factor", "coverage": "3"})
    post(lab, "approve_budget", cell, {"in_force_on": lab.today})
    assert cell.tabulated.expanded_mk == pytest.approx(1.5)
    with mock.patch("django.utils.timezone.localdate", return_value=lab.today + timedelta(2)):
        assert cell.tabulated.expanded_mk == pytest.approx(1.5)
    second, first = cell.budgets.all()
    for verb in (
        lambda: budgets.discard(first, lab.manager),
        lambda: budgets.approve(second, lab.today, lab.manager),
    ):
        with refused("approved"):
            verb()
    post(lab, "edit_budget", cell, TYPED)
    assert verification.verify().altered == []
    post(lab, "discard_budget", cell)
    assert cell.budgets.count() == 2
    with connection.cursor() as cursor:
        cursor.execute("UPDATE instruments_budgetversion SET note = 'x' WHERE number = 1")
    assert verification.verify().altered == [
        f"budget version {first.pk} was changed after it was recorded"
    ]


def test_a_draft_begun_before_the_cell_was_confirmed_still_takes_over(lab, cell):
    post(lab, "edit_budget", cell, TYPED | {"coverage": "99.9"})
    budgets.adopt(cell, RICH, lab.manager)
    post(lab, "approve_budget", cell, {"in_force_on": lab.today})
    assert cell.tabulated.standard_mk == pytest.approx(0.5)


def test_what_is_approved_is_the_draft_that_was_shown(lab, cell):
    draft = budgets.save_draft(cell, None, RICH, "", lab.manager)
    seen = {"draft": draft.pk, "version": draft.version, "in_force_on": lab.today}
    post(lab, "edit_budget", cell, TYPED)
    assert "after you opened the page" in post(lab, "approve_budget", cell, seen)
    post(lab, "discard_budget", cell)
    post(lab, "edit_budget", cell, TYPED)
    assert "after you opened the page" in post(lab, "approve_budget", cell, seen)
    assert BudgetVersion.in_force(cell) is None


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"size_0": "-1"}, "size must be from 0"),
        ({"size_0": ""}, "Give the size of Repeatability"),
        ({"name_0": ""}, "Name the component"),
        ({"name_0": "Impurities"}, "Two components are called"),
        ({"degrees_of_freedom_0": "0"}, "must be 1 or more"),
        ({"given_as_0": "half_width"}, "has no half-width"),
        ({"value_2": ""}, "needs the value"),
        ({"value_0": "3"}, "belongs only with a relative size"),
        ({"acts_on_0": "current"}, "valid choice"),
        ({"coverage": "0.95"}, "from 68 % to 99.9 %"),
        ({"size_0": "0", "sensitivity_2": "0"}, "at least one component above zero"),
    ],
)
def test_refusals_keep_what_was_typed(lab, cell, typed, cause):
    page = post(lab, "edit_budget", cell, TYPED | typed)
    assert (cause in page, 'value="40"' in page, cell.budgets.count()) == (True, True, 0)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_export_and_import_lose_nothing(lab, cell, kind):
    budgets.adopt(cell, RICH, lab.manager)
    content = lab.client(lab.technician).get(reverse("export_budget", args=[cell.pk, kind])).content
    if kind == "csv":
        assert b"\n\"'=SUM" in content
    else:
        assert openpyxl.load_workbook(io.BytesIO(content)).active["A2"].data_type == "s"
    other = Cell.objects.get(point="Sn")
    post(lab, "import_budget", other, {"file": SimpleUploadedFile("b", content)})
    imported = BudgetVersion.draft(other).budget
    assert imported.components[0].size == pytest.approx(0.1 / 3, rel=1e-15)
    assert (imported.components[1:], imported.coverage) == (RICH.components[1:], RICH.coverage)
    assert (imported.components[0].name, imported.components[0].degrees_of_freedom) == (
        "=SUM(A1:A9)",
        7.5,
    )
    assert "act on ratio" in post(
        lab, "import_budget", None, {"file": SimpleUploadedFile("b", content)}
    )


def workbook(size, number_format="General"):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["My budget"], [], ["Name", "Size", "Sensitivity"], ["Drift", 0.2, size]):
        book.active.append(row)
    book.active["C4"].number_format = number_format
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: workbook("=1+1"), "row 4: a formula has no saved result"),
        (lambda: workbook(0.5, "0%"), "row 4: in sensitivity, a cell is formatted as %"),
        (lambda: workbook("#DIV/0!"), "row 4: in sensitivity"),
        (lambda: workbook(1)[:200], "damaged"),
        (lambda: b"name,size,sensitivty\na,1,2", "'sensitivty' is not understood"),
        (lambda: b"name,size,distribution\na,1,gauss", "row 2: distribution is 'gauss'"),
        (lambda: b"name,size\na,1\nCombined uncertainty,1", "row 3: .* looks like a sum"),
        (lambda: b"name,size\na,inf", "row 2: in size"),
        (lambda: b"name,size,coverage_factor\na,1,2\nb,1,3", "several values"),
        (lambda: b"name,size\n" + b"a,1\n" * 61, "limit of 60 rows"),
    ],
)
def test_files_that_are_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        read_budget(make())


def test_a_file_as_someone_would_write_it():
    text = "Name;Size;Size in;Value;Distribution;Degrees of freedom;Note\nA;1,5;%;2;U-shaped;;x\n"
    assert read_budget(text.encode("utf-16")).components == [
        Component("A", 1.5, "B", "u_shaped", "percent", value=2, degrees_of_freedom=math.inf)
    ]
    assert read_budget(workbook(-2)).components == [Component("Drift", 0.2, sensitivity=-2)]


def test_a_bridge_has_the_systems_budget_until_it_has_its_own(lab):
    bridge = ManualBridge.objects.create(name="B")
    assert budgets.applying(bridge)[1] is None
    general, own = (Budget([Component("x", size, acts_on="ratio")]) for size in (1e-7, 2e-7))
    budgets.adopt(None, general, lab.manager)
    assert budgets.applying(bridge)[0] == general
    budgets.adopt(bridge, own, lab.manager)
    assert (budgets.applying(bridge)[0], budgets.applying(None)[0]) == (own, general)
