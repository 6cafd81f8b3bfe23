"""Every page of the programme, with markup wherever a user can type."""

import re

from django.core.files.uploadedfile import SimpleUploadedFile

from assurance import certifying, charting, enforcement, parameters, subjects
from assurance.methods import catalogue
from assurance.models import ChartMark, ChartPoint, Trial
from assurance.subjects import Subject
from calibration.models import SpecialTest
from instruments.models import Bench, Cell, Furnace, Instrument, Resistor
from tests.helpers import assurance as checks
from tests.helpers.assurance import cell

MARKUP = "<script>{{x}}</script>"


def equip(lab):
    Cell.objects.exclude(point__in=("In", "TPW")).update(in_service=False)
    Cell.objects.filter(point="In").update(name=MARKUP)
    bridge = Instrument.objects.create(
        name=f"B{MARKUP}", driver="asl-f18", address="GPIB0::4::INSTR"
    )
    Instrument.objects.create(name="V", driver="hp-3458a", address="GPIB0::2::INSTR")
    Bench.objects.create(name=MARKUP, bridge=bridge, ports={"1": [1]})
    Furnace.objects.create(name=f"F{MARKUP}", temperature_c=156)
    Resistor.objects.create(name="R", resistance_ohm=100, expanded_uncertainty_ppm=0.1)
    return lab.check_sprt("In")


def test_every_link_opens_and_users_text_stays_text(lab):
    check_sprt = equip(lab)
    content = checks.earlier_values("In", [0.02, -0.02] * 6, lab.today)
    charting.add_earlier(check_sprt, content, 0.0, cell("In"), lab.manager)
    bump = ChartMark(check_sprt=check_sprt, kind="bump", point=ChartPoint.objects.last())
    bump.reason = MARKUP
    charting.mark(bump, lab.manager)
    checks.pressure(lab, "In", 102)
    enforcement.hold_by_hand(Subject(check_sprt), MARKUP, None, lab.technician)
    test = checks.customers_bridge(lab, serial_number=MARKUP, wanted=MARKUP, condition=MARKUP)
    certifying.prepare(test, "", lab.technician)
    lab.manager.roles += ["technician", "signatory"]
    lab.manager.save()

    client, seen, waiting = lab.client(lab.manager), set(), ["/", "/assurance/"]
    while waiting:
        response = client.get(url := waiting.pop())
        assert response.status_code == 200, url
        if response["Content-Type"].startswith("text/html"):
            pages = [response.text]
            if 'class="entry' in response.text and "/hold/" not in url:
                typed = dict.fromkeys(["table", "note", "seen", "point", "cell"], MARKUP + "\0")
                pages.append(client.post(url, typed, follow=True).text)
            assert all(MARKUP not in each for each in pages), url
            links = set(re.findall(r'href="(/(?:assurance|special-|certif)[^"#?]*)', pages[0]))
            waiting += sorted(links - seen)
            seen |= links
    for subject in subjects.in_service():
        for method in catalogue.for_subject(subject):
            assert f"/assurance/equipment/{subject.row.pk}/test/{method.key}/" in seen
        for parameter in parameters.of(subject):
            assert f"/assurance/equipment/{subject.row.pk}/limit/{parameter.key}/" in seen


def test_readings_are_typed_pasted_or_uploaded(lab):
    client, url = (
        lab.client(lab.technician),
        f"/assurance/equipment/{cell('Sn').pk}/test/immersion/",
    )
    offered = client.get(url).context["form"]["table"].value()
    assert "value is missing" in client.post(url, {"day": lab.today, "table": offered}).text
    pasted = "Height_cm\tTemperature_mK\n" + "".join(f"{n}\t-0,0{3 * n:02}\n" for n in range(5))

    def sent(table, content):
        file = SimpleUploadedFile("p.csv", content.encode())
        return client.post(url, {"day": lab.today, "table": table, "file": file, "confirmed": "on"})

    assert "one way only" in sent(pasted, pasted).text
    assert "The limit is 2 MB" in sent("", "0" * 2_000_001).text
    assert "puts Sn cell on hold" in client.post(url, {"day": lab.today, "table": pasted}).text
    assert sent(offered.replace("\n", "\r\n"), pasted).status_code == 302
    assert (
        client.post(
            url, {"day": lab.today, "table": pasted + "5\t-0,015", "confirmed": "on"}
        ).status_code
        == 302
    )
    # 3 cm × (0.022 − 0.003) mK/cm
    assert [round(checks.figures(each)["profile"][0], 6) for each in Trial.objects.all()] == [
        0.057
    ] * 2


def test_an_order_for_a_cell_alone(lab):
    typed = {"customer": lab.customer.pk, "number": "PO-9", "received_on": lab.today}
    typed |= {"contact_name": "Desk", "shipping_method": "Courier", "kind": "cell", "wanted": "All"}
    typed |= {"manufacturer": "M", "model": "C", "serial_number": "1", "point": "Zn"}
    client = lab.client(lab.technician)
    assert "needs its fixed point and immersion" in client.post("/special-tests/new/", typed).text
    typed |= {"immersion_cm": "17,5", "pressure_kpa": "101.3"}
    page = client.post("/special-tests/new/", typed, follow=True).text
    test = SpecialTest.objects.get()
    assert (test.immersion_cm, test.order.portal_username in page) == (17.5, True)
    assert str(test) in client.get(test.order.get_absolute_url()).text
