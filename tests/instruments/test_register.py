import pytest
from django.urls import reverse

from instruments.models import Cell

CELL = {
    "name": "Zn 2",
    "in_service": "on",
    "point": "Zn",
    "immersion_cm": "17,5",
    "pressure_kpa": "98.0",
    "self_heating_mk": "0.1",
    "component_0": "Impurities",
    "size_0": "0.3",
    "component_5": "Repeatability",
    "type_5": "A",
    "size_5": "0.4",
}


def add_cell(lab, **fields):
    return lab.client(lab.manager).post(reverse("add_equipment", args=["cell"]), CELL | fields)


def test_a_cell_with_its_budget(lab):
    assert add_cell(lab).status_code == 302
    cell = Cell.objects.get(name="Zn 2")
    assert cell.tabulated.expanded_mk == pytest.approx(1.0)
    assert cell.correction_mk == pytest.approx(17.5 * 0.027 - 3.325 / 101.325 * 4.3)
    assert cell.confirmed_at
    assert (cell.budgets.get().approver, cell.budgets.get().in_force_on) == (lab.manager, lab.today)
    assert "component_0" not in lab.client(lab.manager).get(cell.get_absolute_url() + "edit/").text


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"immersion_cm": "175"}, "less than or equal to 60"),
        ({"pressure_kpa": "101325"}, "less than or equal to 300"),
        ({"pressure_kpa": ""}, "A freezing or melting point needs one"),
        ({"point": "Hg"}, "A triple point sets its own pressure"),
        ({"size_0": "nan"}, "is not a number"),
        ({"size_0": ""}, "Give the size"),
        ({"component_0": ""}, "Name the component"),
        ({"size_0": "0", "size_5": "0"}, "at least one component above zero"),
        ({"name": "Zn cell"}, "already exists"),
    ],
)
def test_refused_cells(lab, fields, cause):
    page = add_cell(lab, **fields).text
    assert cause in page
    assert 'value="Repeatability"' in page
    assert Cell.objects.count() == 9


def test_a_cell_that_was_used_keeps_its_point(lab):
    cell = lab.record(lab.at_calibration(), "Zn").cell
    url = reverse("edit_equipment", args=["cell", cell.pk])
    lab.client(lab.manager).post(url, CELL | {"point": "Sn"})
    cell.refresh_from_db()
    assert (cell.name, cell.point) == ("Zn 2", "Zn")
