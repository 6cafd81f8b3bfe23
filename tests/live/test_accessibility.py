"""Every page, in Chromium at a tablet's width, against axe's rules."""

from pathlib import Path
from urllib.parse import urlsplit

import axe_playwright_python
import pytest
from django.test import Client

from tests.live.browser import chromium
from tests.published import ROOT
from tests.triplepoint.test_routes import ALLOWED, addresses, fill

pytestmark = pytest.mark.slow

AXE = Path(axe_playwright_python.__file__).with_name("axe.min.js").read_text()
# The page is put into one that stays, since loading axe takes longer than running it.
CHECK = """async html => {
  const page = new DOMParser().parseFromString(html, "text/html");
  document.title = page.title;
  document.documentElement.lang = page.documentElement.lang;
  document.body.replaceWith(page.body);
  const found = await axe.run({resultTypes: ["violations"], iframes: false, preload: false});
  const faults = found.violations.map(v => `${v.id}: ${v.nodes[0].html.slice(0, 120)}`);
  const excess = document.documentElement.scrollWidth - innerWidth;
  return excess > 0 ? [...faults, `${excess} px too wide`] : faults;
}"""


def every_page(lab):
    job, _, customer = fill(lab)
    staff = {role: lab.client(user) for role, user in lab.staff.items()}
    for name, url in addresses(lab, job):
        yield name, (staff[ALLOWED[name][0]] if name in ALLOWED else Client()).get(url)
    technician = staff["technician"]
    for each in type(job).objects.all():
        yield str(each), technician.get(each.get_absolute_url())
    yield "status", customer.get("/portal/")
    yield "refused", technician.post("/jobs/new/", {"model": "M"})
    yield "found", technician.get("/search/?q=1")
    pasted = {"pasted": "point,resistance_ohm\nIn,41.4", "preview": ""}
    yield "preview", technician.post(f"/jobs/{job.pk}/upload/", pasted)
    yield "answer", technician.post("/convert/", {"calibration": "K", "given": "C", "value": 9})
    for name, at_its_step in {
        "water-point": lab.at_stabilization(),
        "review": lab.analysed("33260C", render=True),
    }.items():
        user = staff["signatory"] if name == "review" else technician
        yield f"{name}, open", user.get(f"/jobs/{at_its_step.pk}/{name}/")


def serve(route):
    file = ROOT / urlsplit(route.request.url).path.lstrip("/")
    route.fulfill(path=file) if file.is_file() else route.fulfill(body="")


def test_every_page(lab):
    pages = {
        name: each.text
        for name, each in every_page(lab)
        if each.get("Content-Type", "").startswith("text/html") and b"<html" in each.content
    }
    assert len(pages) > 160
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 768, "height": 1024})
        page.route("**/*", serve)
        page.route("**/start", lambda r: r.fulfill(body=pages["sign_in"], content_type="text/html"))
        page.goto("http://127.0.0.1/start")
        page.evaluate(AXE)
        bad = pages["sign_in"].replace(
            "</main>", f"<input><p class='nowrap'>{'x' * 200}</p></main>"
        )
        assert [each.split()[-1] for each in page.evaluate(CHECK, bad)] == ["<input>", "wide"]
        faults = {name: page.evaluate(CHECK, html) for name, html in pages.items()}
    assert not any(faults.values()), "\n".join(f"{n}: {f}" for n, f in faults.items() if f)
