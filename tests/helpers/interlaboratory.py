"""A comparison of Appendix A's thermometer, in which each laboratory is off by a known amount."""

import io
from datetime import timedelta

import openpyxl

from interlaboratory import circulation, reporting, submitting
from interlaboratory.models import Artefact, Comparison, Participant
from tests import published
from tests.helpers import assurance as checks
from thermometry.files.submissions import read_workbook

SITE = "http://testserver/"
HEATING_OHM = 1.5e-4


def measured(point, shift_mk=0.0):
    """The point's row, and its TPW's. The self-heating is to be subtracted."""
    own_ohm, water_ohm = published.sprt_4415_ohm(point, shift_mk), published.sprt_4415_ohm("TPW")
    rows = [[each + HEATING_OHM, HEATING_OHM, 0, 0, each] for each in (own_ohm, water_ohm)]
    return [*rows[0], own_ohm / water_ohm], rows[1]


def filled(template, shift_mk=0.0, size_mk=1.0):
    book = openpyxl.load_workbook(io.BytesIO(template))
    about = [published.SPRT_4415_OHM] * 2 + ["Subtracted", "added", "added", "A bridge"]
    for number, value in enumerate(about, 2):
        book["Laboratory"].cell(number, 2, value)
    sheet = book["Measurements"]
    for number in range(2, sheet.max_row, 2):
        own, water = measured(point := sheet.cell(number, 1).value, shift_mk)
        for row, values in ((number, [*own, size_mk, 2]), (number + 1, water)):
            for column, value in enumerate(values, 2):
                sheet.cell(row, column, value)
        book["Budget"].append([point, "Cell", 0.4 * size_mk])
        book["Budget"].append([point, "Scatter", 0.3 * size_mk, 20])
        for step in range(3):
            book["Immersion"].append([point, 2 * step, -0.05 * step])
            book["Plateaus"].append([point, 3 * step, -0.1 * step])
    book.save(file := io.BytesIO())
    return file.getvalue()


class Circle:
    def __init__(self, lab, others=("Alpha", "Beta"), serials=("4415",), **fields):
        self.lab, self.pilot = lab, lab.manager
        self.comparison = Comparison(**{"name": "K-1", "points": ["Zn", "Sn"]} | fields)
        labs = [Participant(name=n, email=f"{n}@example.org") for n in ("Here", *others)]
        artefacts = [Artefact(serial_number=each) for each in serials]
        schedule = (lab.today - timedelta(25), 10)
        circulation.set_up(self.comparison, artefacts, labs, schedule, self.pilot)
        self.stays = list(self.comparison.stays)
        self.template = lab.client(self.pilot).get(f"{self.url}template/").content

    @property
    def url(self):
        return self.comparison.get_absolute_url()

    def submit(self, place, shift_mk=0.0, size_mk=1.0):
        stay, content = self.stays[place], filled(self.template, shift_mk, size_mk)
        user = self.pilot if stay.participant.is_pilot else None
        return submitting.submit(stay, read_workbook(content), user, ("r.xlsx", content))

    def completed(self):
        for place, shift_mk in enumerate((0.0, 0.6, -1.5, 0.0)):
            self.submit(place, shift_mk)
        return self

    def prepared(self):
        stage = reporting.stages_open(self.comparison)[0]
        report = reporting.prepare(self.comparison, stage, "Comments.", self.pilot)
        checks.work()
        return report

    def approved(self):
        reporting.approve(report := self.prepared(), self.lab.proof(), SITE)
        checks.work()
        return type(report).objects.get(pk=report.pk)

    def released(self):
        reporting.release(report := self.approved(), SITE, self.pilot)
        return report
