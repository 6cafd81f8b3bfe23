import dataclasses

import pytest
from django.urls import reverse

from background import queue
from background.models import Task
from instruments.drivers import DRIVERS
from instruments.models import Instrument
from tests.published import ROOT


def add(lab, driver, **typed):
    """Submit the form as it comes, but for `typed`."""
    client, url = lab.client(lab.manager), reverse("add_instrument", args=[driver])
    shown = {field.name: field.value() for field in client.get(url).context["form"]}
    kept = {
        name: value for name, value in shown.items() if value is not None and value is not False
    }
    return client.post(url, kept | {"name": driver} | typed, follow=True)


def page_after_testing(lab):
    client, instrument = lab.client(lab.technician), Instrument.objects.get()
    url = reverse("test_connection", args=[instrument.pk])
    assert "Testing…" in client.post(url, follow=True).text
    assert "being tested already" in client.post(url, follow=True).text
    queue.run(Task.objects.get(state="waiting").pk)
    assert client.get(url)["HX-Refresh"] == "true"
    return client.get(instrument.get_absolute_url()).text


@pytest.mark.parametrize("driver", DRIVERS)
def test_the_form_keeps_every_default_and_the_page_says_what_was_checked(lab, driver):
    page = add(lab, driver, address="GPIB::4").text
    instrument = Instrument.objects.get()
    defaults = dataclasses.asdict(DRIVERS[driver].Settings())
    assert instrument.settings == {
        k: list(v) if k == "currents_ma" else v for k, v in defaults.items()
    }
    assert instrument.address == "GPIB0::4::INSTR"
    assert "It has not met real hardware" in page
    assert DRIVERS[driver].evidence in (ROOT / "docs/instruments.md").read_text()


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"address": "COM port 3"}, "is not a VISA address"),
        ({"address": "GPIB0::4::INSTR"}, "already exists"),
        ({"address": "GPIB::5", "currents_ma": "1 x"}, "is not a number"),
        ({"address": "GPIB::5", "timeout_s": "0"}, "greater than or equal to 0.05"),
    ],
)
def test_refusals(lab, typed, cause):
    add(lab, "asl-f900", address="GPIB::4")
    assert cause in add(lab, "asl-f18", **typed).text
    assert Instrument.objects.count() == 1


def test_a_connection_test_shows_the_exchange(lab, bench):
    add(lab, "fluke-hart", address=bench.wires["9116a"].address, pause_s="0", timeout_s="2")
    page = page_after_testing(lab)
    for expected in ("Passed", "<code>*ver</code>", "<code>t: 475.00 C</code>"):
        assert expected in page
    bench.wires["9116a"].set_fault("garbage")
    page = page_after_testing(lab)
    assert "Failed" in page
    assert "ÿþ?#\\x07" in page
