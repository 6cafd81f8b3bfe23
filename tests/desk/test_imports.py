from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from calibration import history
from calibration.models import Customer, Thermometer
from desk import imports
from desk.import_kinds import KINDS
from instruments.models import Cell, ReferenceThermometer, Resistor
from reports import verification
from tests.helpers.laboratory import everything_stored, refused
from tests.published import SPRT_4415, sprt_4415_ohm
from thermometry.files import notes

THERMOMETERS = """Laboratory ID;Maker;Model;Serial no;kind;nominal_ohm;sheath;support;Diameter (cm)
;Tinsley;5187;B1;;;;;
1001;Rosemount;162CE;04415;Long-stem SPRT;25,5 Ω;Fused silica;mica;0,7
"""


def take(lab, key, text):
    user = lab.technician if lab.technician.may(KINDS[key].permission) else lab.manager
    with notes.collected() as said:
        imports.take(key, f"{key}.csv", text.encode(), None, user)
    return said


def test_a_laboratory_moves_in(lab):
    take(lab, "thermometers", THERMOMETERS)
    old = Thermometer.objects.get(lab_id="1001")
    assert (old.serial_number, old.kind, old.diameter_mm) == ("04415", "long_stem", 7)
    assert Thermometer.objects.get(serial_number="B1").lab_id == "1002"
    assert lab.log_in(lab.thermometer()).thermometer.lab_id == "1003"

    header = "serial_number,issuer,number,calibrated_on,scale,current_ma,r_tpw_ohm,"
    header += ",".join(SPRT_4415)
    row = f"04415,NIST,T-1,27 Feb 2006,ITS-90,1,25.72336,{','.join(map(str, SPRT_4415.values()))}"
    take(lab, "calibrations", f"{header}\n{row}")
    (entry,) = history.of(old)
    assert entry.day == date(2006, 2, 27)
    assert entry.found.temperature_k(sprt_4415_ohm("Zn")) == pytest.approx(692.677, abs=1e-6)

    take(lab, "furnace", "name,temperature_c\nOil bath,25")
    said = take(
        lab,
        "resistor",
        "name,R (kΩ),expanded_uncertainty_ppm,calibrated_on,due_on,kept_in,in_service\n"
        "R1,0.1000002,0.1,03/04/2020,13/04/2040,oil bath,no",
    )
    resistor = Resistor.objects.get()
    assert (resistor.resistance_ohm, resistor.calibrated_on) == (100.0002, date(2020, 4, 3))
    assert (resistor.kept_in.name, resistor.in_service) == ("Oil bath", False)
    assert "'03/04/2020' was read as 2020-04-03" in said[0]
    columns = "name,point,immersion_cm,pressure_kpa,self_heating_mk,standard_uncertainty_mk"
    take(lab, "cell", f"{columns}\nOurs,Zinc FP,18,101.3,0.1,0.4")
    assert Cell.objects.get(name="Ours", point="Zn", in_service=True).tabulated.expanded_mk == 0.8
    take(
        lab,
        "referencethermometer",
        "name,certificate,calibrated_on,kind,coefficients,current_ma,low_c,high_c,"
        "expanded_uncertainty_mk,drift_mk\n"
        "P,C1,2024-01-01,prt,r0_ohm = 100; b = -5.8e-7,1,0,200,9,2",
    )
    assert ReferenceThermometer.objects.get().curve.coefficients == {"r0_ohm": 100, "b": -5.8e-7}
    assert verification.verify([]).altered == []


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("customers", "name,address\nA,1\nB,\na,3", "Row 3: address: .*\nRow 4: a is already"),
        ("customers", "name,address\n" + "A,1\n" * 1001, "limit of 1000 rows"),
        ("thermometers", THERMOMETERS + "1001;A;B;C;;;;;", "Row 4: The ID 1001 belongs to"),
        ("thermometers", THERMOMETERS + ";TINSLEY;5187;B 1;;;;;", "Row 4: .* on file already"),
        ("thermometers", THERMOMETERS.replace("mica", "wood"), "Row 3: support: “wood” is not"),
        ("thermometers", THERMOMETERS.replace("25,5", "100"), "Row 3: An SPRT has up to"),
        (
            "calibrations",
            "issuer,number,calibrated_on,scale,current_ma,lab_id\nX,1,2001-01-01,ITS-90,1,77",
            "Row 2: No thermometer on file",
        ),
        (
            "resistor",
            "name,resistance_ohm,expanded_uncertainty_ppm,calibrated_on\nR,100,1,03/04/2020",
            "could mean 2020-03-04 or 2020-04-03",
        ),
    ],
    ids=range(8),
)
def test_all_or_nothing(lab, key, text, cause):
    with refused(cause):
        take(lab, key, text)


def test_the_same_file_twice(lab):
    take(lab, "customers", "name,address\nA,1")
    with refused("This file was imported on"):
        take(lab, "customers", "name,address\nA,1")


def test_columns_are_chosen_in_a_preview_and_remembered(lab):
    client, url = lab.client(lab.technician), reverse("import_records", args=["customers"])

    def send(text, **more):
        file = SimpleUploadedFile("Kunden.csv", text.encode("cp1252"))
        return client.post(url, {"file": file, "previewed": "", **more})

    page = send("Kunde;Nr;Anschrift\nMüller AG;7;Weg 1")
    assert "No column is headed name" in page.text
    chosen = page.context["form"].data.dict() | {"column": ["name", "", "address"], "file": ""}
    before = everything_stored()
    looked = client.post(url, chosen | {"preview": ""}).context["looked"]
    assert (looked["rows"], everything_stored()) == ([(2, "Müller AG")], before)
    assert "Nr&#x27; is not used" in client.post(url, chosen, follow=True).text
    assert Customer.objects.get(name="Müller AG").address == "Weg 1"

    page = send("Kunde;Nr;Anschrift\nZweite AG;8;Weg 2")
    assert page.context["looked"]["rows"] == [(2, "Zweite AG")]
    assert not Customer.objects.filter(name="Zweite AG").exists()


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_can_be_imported(lab, kind):
    Customer.objects.update(name="=SUM(A1) & Sons", address="1 Road\nTown")
    client = lab.client(lab.technician)
    content = client.get(reverse("customers"), {"export": kind}).content
    assert kind == "xlsx" or b"\"'=SUM" in content
    Customer.objects.all().delete()
    imports.take("customers", "c", content, None, lab.technician)
    assert Customer.objects.values_list("name", "address").get() == (
        "=SUM(A1) & Sons",
        "1 Road\nTown",
    )


def test_an_export_has_every_row_that_the_search_finds(lab):
    Customer.objects.bulk_create(Customer(name=f"Firm {n}", address="x") for n in range(60))
    found = lab.client(lab.signatory).get(reverse("customers"), {"export": "csv", "q": "firm"})
    assert len(found.text.splitlines()) == 61


def test_every_kind_has_a_page_and_an_empty_file(lab):
    for user in (lab.technician, lab.manager):
        client = lab.client(user)
        for url in filter(None, (url for _, url in client.get("/import/").context["kinds"])):
            first = client.get(url).context["columns"][0]["name"]
            assert client.get(url, {"export": "csv"}).text.startswith(f'\ufeff"{first}"')


def test_a_name_keeps_its_sign(lab):
    take(lab, "furnace", "name,temperature_c\nBath +30,30\nBath -30,-30")
    take(lab, "resistor", "name,resistance_ohm,expanded_uncertainty_ppm,kept_in\nR,1,1,bath -30")
    assert Resistor.objects.get().kept_in.name == "Bath -30"
