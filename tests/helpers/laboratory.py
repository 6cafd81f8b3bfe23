"""A laboratory for tests, with short ways to bring a job to each step.

Its thermometers behave as the one of SP 250-81 Appendix A, by `tests.published`.
"""

import io
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import count

import pytest
from django.apps import apps
from django.db import connection
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from PIL import Image

from accounts.identity import Proof
from accounts.models import Failures, Laboratory, User
from accounts.roles import Role
from background import queue
from background.models import Task
from calibration.models import Customer, Limits, Order, Service, Thermometer
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import batches, measuring, stabilization
from calibration.sprt.workflow.entries import Entry
from calibration.workflow import analysis, login, orders
from common.refusals import Refusal
from instruments import budgets
from instruments.models import Cell, CheckSprt
from reports import approval, particulars
from reports.content import assembly
from tests import published
from thermometry.sprt import Reading
from thermometry.uncertainty import Budget, Component
from triplepoint.first_run import found_laboratory

PASSWORD = "three phases at once"
AMBIENT = {"ambient_low_c": 22.5, "ambient_high_c": 23.5}
LONG_STEM = {
    "kind": "long_stem",
    "nominal_ohm": 25.5,
    "sheath": "fused_silica",
    "support": "fused_silica",
    "diameter_mm": 7.0,
}
CAPSULE = LONG_STEM | {"kind": "capsule", "sheath": "platinum", "diameter_mm": 5.7}
HIGH_TEMPERATURE = LONG_STEM | {"kind": "high_temperature", "nominal_ohm": 0.25}


def image(kind, size=(300, 100)):
    file = io.BytesIO()
    Image.new("L", size).save(file, kind)
    return file.getvalue()


def registered(model, name, **fields):
    """A restored laboratory has it already."""
    return model.objects.get_or_create(name=name, defaults=fields)[0]


def content_of(job):
    return assembly.report(job.analysis, particulars.of(job)) | {"mark": "DRAFT"}


def everything_stored():
    ours = ("accounts", "background", "instruments", "calibration", "reports", "assurance")
    ours += ("comparisons", "desk")
    models = [model for name in ours for model in apps.get_app_config(name).get_models()]
    models.remove(Failures)  # a wrong password is meant to leave its trace
    with connection.cursor() as cursor:
        return {
            meta.db_table: cursor.execute(
                f'SELECT * FROM "{meta.db_table}" ORDER BY "{meta.pk.column}"'
            ).fetchall()
            for meta in (model._meta for model in models)
        }


@contextmanager
def refused(cause):
    """A refusal that names `cause`, and leaves every table as it was."""
    before = everything_stored()
    with pytest.raises(Refusal, match=cause) as caught:
        yield caught
    assert everything_stored() == before


class Lab:
    def __init__(self, *, is_restored=False):
        if not is_restored:
            self._found()
        users = {user.username: user for user in User.objects.all()}
        self.staff = {role.value: users[role.value] for role in Role}
        self.technician, self.signatory, self.manager, self.administrator = self.staff.values()
        self.customer = Customer.objects.get(name="Test Customer")
        self.today = timezone.localdate()
        self._numbers = count(1001 if is_restored else 1)

    def _found(self):
        for role in Role:
            user = User(username=role.value, full_name=f"Test {role}", roles=[role.value])
            user.set_password(PASSWORD)
            user.save()
        administrator = User.objects.get(username=Role.ADMINISTRATOR)
        found_laboratory(Laboratory(name="Test Laboratory", address="Here"), administrator)
        self.set_confirmed(datetime(2020, 1, 1, tzinfo=UTC))
        Customer.objects.create(name="Test Customer", address="There")

    def set_confirmed(self, when):
        for model in (Cell, Limits, Service):
            model.objects.update(confirmed_at=when)

    def set_limits(self, **values):
        Limits.objects.update(values=Limits.objects.get().values | values)

    def set_budget(self, point, size_mk):
        budgets.adopt(Cell.serving(point).get(), Budget([Component("All", size_mk)]), self.manager)

    def choose_method(self, code, method):
        service = Service.objects.get(code=code)
        typed = {"code": code, "name": service.name, "offered": "on", "budget": method}
        assert self.client(self.manager).post(reverse("edit_service", args=[service.pk]), typed).url

    def client(self, user):
        client = Client()
        client.force_login(user)
        return client

    def thermometer(self, serial=None, **construction):
        serial = serial or f"S{next(self._numbers)}"
        built = LONG_STEM | construction
        return Thermometer(manufacturer="Maker", model="M-1", serial_number=serial, **built)

    def order(self):
        order = Order(
            customer=self.customer,
            number=f"PO-{next(self._numbers)}",
            received_on=self.today,
            contact_name="Desk",
            shipping_method="Courier",
        )
        self.portal_password = orders.enter_order(order, self.technician)
        return order

    def request(self, code, **options):
        return orders.Request(Service.objects.get(code=code), **options)

    def ordered(self, code, thermometer, **request):
        asked = self.request(code, **request)
        return orders.order_calibration(self.order(), thermometer, asked, self.technician)

    def log_in(self, thermometer, passed=True, **options):
        inspection = login.Inspection(self.today, passed, "As seen.", insulation_megohm=2000)
        return login.log_in(thermometer, self.customer, inspection, self.technician, **options)

    def at_stabilization(self, code="33290C", thermometer=None, **request):
        thermometer = thermometer or self.thermometer()
        self.ordered(code, thermometer, **request)
        return self.log_in(thermometer)

    def entry(self, point, shift_mk=0.0, scale=1.0, currents_ma=(1.0, 2.0)):
        """Already corrected, with 0.1 mΩ of self-heating at the first current."""
        cell = Cell.serving(point).first()
        zero_power_ohm = published.sprt_4415_ohm(cell.point, shift_mk)
        readings = [
            Reading(cell.point, scale * (zero_power_ohm + 1e-4 * (i / currents_ma[0]) ** 2), i)
            for i in currents_ma
        ]
        return Entry(readings, cell, True, self.today)

    def water_point(self, job, shift_mk=0.0, **options):
        entry = self.entry("TPW", shift_mk, **options)
        return stabilization.record_water_point(job, entry, self.technician)

    def anneal(self, job):
        rule = stabilization.annealing_rule(job)
        stabilization.record_anneal(job, rule.temperature_c, rule.duration_h, self.technician)

    def at_calibration(self, code="33290C", batch=None, thermometer=None):
        job = self.at_stabilization(code, thermometer, waive_annealing=True)
        self.water_point(job)
        return self.batched(job, batch)

    def batched(self, job, batch=None):
        batches.put_in_batch(job, batch, self.technician)
        return job

    def check_sprt(self, point):
        return CheckSprt.objects.create(name=f"Check {point}", point=point, r_tpw_ohm=25.72336)

    def record(self, job, point, shift_mk=0.0, **options):
        entry = self.entry(point, shift_mk, **options)
        return measuring.record_point(job, entry, self.technician)

    def measure_rest(self, job, **shifts_mk):
        while point := Plan(job).next_point:
            self.record(job, point, shifts_mk.get(point, 0.0))
        return job

    def analyse(self, job, *, render=False):
        analysis.request_analysis(job, self.technician, AMBIENT)
        self.work(job, render=render)
        return job

    def analysed(self, code="33290C", *, render=False, **shifts_mk):
        return self.analyse(
            self.measure_rest(self.at_calibration(code), **shifts_mk), render=render
        )

    def proof(self, user=None):
        return Proof(user or self.signatory, with_code=False)

    def approve(self, job, user=None):
        draft = approval.draft_of(job)
        return approval.approve(job, draft and draft.sha256, self.proof(user), "http://testserver/")

    def issue(self, job):
        self.work(job)
        self.approve(job)
        self.work(job)
        return job.documents.filter(kind="report").first()

    def issued(self, code="33260C", **shifts_mk):
        return self.issue(self.analysed(code, **shifts_mk))

    def work(self, job, *, render=True):
        """Do what the workers would. Rendering takes seconds, so most tests leave it queued."""
        waiting = Task.objects.filter(state="waiting", subject=f"job:{job.pk}")
        while task := (waiting if render else waiting.exclude(name__startswith="reports")).first():
            queue.run(task.pk)
            task.refresh_from_db()
            assert task.state == "done", task.error
        job.refresh_from_db()
