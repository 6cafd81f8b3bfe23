"""Three laboratories, from the set-up to the final report."""

import re

import pytest
from django.utils.timezone import localdate

from tests import pdf
from tests.helpers import interlaboratory
from tests.live.browser import Person
from tests.live.seed_bench import PASSWORD
from tests.live.server import Server

pytestmark = pytest.mark.slow

HEADINGS = ("Measured / Ω", "Self-heating / Ω", "Hydrostatic / Ω", "Pressure / Ω", "Corrected / Ω")


def by_form(guest, shift_mk):
    guest.follow("Fill in the form")
    own, water = interlaboratory.measured("Sn", shift_mk)
    figures = zip((*HEADINGS, "W", "U / mK"), (*own, 1), strict=True)
    entries = {f"Sn: {name}": value for name, value in figures}
    entries |= {f"TPW after Sn: {name}": v for name, v in zip(HEADINGS, water, strict=True)}
    entries |= {f"R(TPW) on {end} (Ω)": water[-1] for end in ("arrival", "departure")}
    signs = (f"The {each} correction is" for each in ("self-heating", "hydrostatic", "pressure"))
    guest.submit("Submit", entries | dict.fromkeys(signs, "added"))
    guest.sees("It would agree with the other sign for: self-heating")
    guest.follow("Fill in the form")
    guest.submit("Submit", {"The self-heating correction is": "subtracted"})


def issue(pilot, signatory, stage):
    pilot.follow("Prepare a report")
    change = pilot.page.get_by_label(re.compile("What has changed"))
    if change.count():
        change.fill("The participants have agreed.")
    pilot.submit("Prepare it", {"Stage": stage})
    signatory.go(pilot.page.url)
    signatory.sees("It is awaiting approval", "#next")
    signatory.follow("Review and approve")
    signatory.submit("Approve it", {"Your password": PASSWORD})
    signatory.sees("It is issued", "#next")
    pilot.page.reload()
    pilot.follow("Release it to the participants")


def test_three_laboratories(seed, browser, tmp_path):
    seed("seed_comparison")
    with Server(tmp_path) as server:
        pilot, signatory, alpha, beta = people = [Person(browser, server.url) for _ in range(4)]
        pilot.sign_in("quality_manager", PASSWORD).follow("Comparisons")
        signatory.sign_in("signatory", PASSWORD)
        pilot.follow("Set up a comparison")
        entries = {"Name": "K-1", "Sn": True, "Travelling thermometers": "4415; a long-stem SPRT"}
        entries |= {"This laboratory's short name": "Here", "First day": localdate()}
        pilot.submit("Set it up", entries | {"The other laboratories": "Alpha\nBeta"})
        links = pilot.page.locator("#laboratories code").all_text_contents()
        for number in (1, 2):
            pilot.follow("Take them from a job")
            pilot.submit("Take them", {"Job": f"Job {number},"})

        alpha.go(links[0])
        alpha.follow("Report its arrival or departure")
        alpha.submit("Save", {"It arrived on": localdate()})
        by_form(alpha, 0.6)
        beta.go(links[1])
        file = tmp_path / "beta.xlsx"
        file.write_bytes(interlaboratory.filled(beta.download("Download the template"), -1.5))
        beta.follow("Upload the template")
        of_beta = beta.page.url
        beta.submit("Submit", {"The filled-in template": file})
        for guest in (alpha, beta):
            guest.sees("Nothing was found that does not add up")

        w_of_beta = f"{interlaboratory.measured('Sn', -1.5)[0][-1]:.8f}"
        beta.sees(w_of_beta)
        pilot.page.reload()
        pilot.sees("At Alpha, since")
        issue(pilot, signatory, "Draft A")
        alpha.page.reload()
        assert w_of_beta not in alpha.page.content()
        get = alpha.page.request.get
        assert get(of_beta.replace(links[1], links[0])).status == 404
        assert get(f"{links[0]}reports/1/").status == 404
        assert "/sign-in/" in get(f"{server.url}/stays/3/").url
        pilot.submit("Release it")
        assert w_of_beta in pdf.text_of(get(f"{links[0]}reports/1/").body())

        for stage in ("Draft B", "Final Report"):
            issue(pilot, signatory, stage)
            pilot.submit("Release it")
        pilot.follow("Analysis")
        pilot.sees("Degrees of equivalence")
        alpha.page.reload()
        alpha.sees("Superseded")
        text = pdf.text_of(alpha.download("Final Report")).replace("−", "-")
        assert "This is a draft" not in text
        assert re.search(r"Beta ΔT 1\.50 2\.10 Beta U \d\.\d\d 1\.41", text)
        assert [each.script_errors for each in people] == [[]] * 4
