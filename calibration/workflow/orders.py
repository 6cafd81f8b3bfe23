"""Step 1, the paper half: purchase orders."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from django.contrib.auth.hashers import make_password
from django.utils import timezone

from accounts import audit, lockout
from accounts.models import Laboratory, User
from accounts.roles import Permission
from calibration import emails
from calibration.models import Customer, Job, Order, Service, Step, Thermometer
from calibration.procedure import course_of
from calibration.workflow import drafts, login
from calibration.workflow.transition import expect_undecided, start_again, transition
from common.refusals import Link, Refusal

# Characters that are easily mistaken over the phone or on paper are left out.
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"


@dataclass(frozen=True)
class Request:
    """What the order asks for one thermometer."""

    service: Service
    customer_r_tpw_ohm: float | None = None
    waive_annealing: bool = False
    wishes: Mapping[str, Any] = field(default_factory=dict)  # by names in `drafts.WISHES`
    set_points_c: Sequence[float] = ()
    tolerance: str = ""  # a class of IEC 60751, or "own" for `tolerance_c`
    tolerance_c: float | None = None
    decision_rule: str = ""


@audit.exclusive()
def enter_order(order: Order, user: User) -> str:
    """Save a new order, and return its status page's password, which is not kept."""
    user.require(Permission.WORK)
    _require_new_number(order)
    order.portal_username = f"order-{_random_text(8)}"
    password = _set_password(order)
    _estimate_completion(order)
    audit.save(order, user, Permission.WORK)
    return password


@audit.exclusive()
def change_order(order: Order, user: User) -> None:
    _require_new_number(order)
    _estimate_completion(order)
    audit.save(order, user, Permission.WORK)


@audit.exclusive()
def replace_portal_password(order: Order, user: User) -> str:
    user.require(Permission.WORK)
    audit.claim(order)
    password = _set_password(order)
    order.save(update_fields=["portal_password"])
    lockout.clear(order.portal_username, lockout.PORTAL)
    audit.record(user, "order.password_replaced", order, "Status page's password replaced")
    return password


@audit.exclusive()
def add_customer(name: str, address: str, user: User) -> Customer:
    if Customer.objects.filter(name__iexact=name).exists():
        raise Refusal(f"{name} is already a customer: choose it from the list.", field="customer")
    customer = Customer(name=name, address=address)
    audit.save(customer, user, Permission.WORK)
    return customer


@audit.exclusive()
def order_calibration(
    order: Order, named: Thermometer, request: Request, user: User, *, is_new: bool = False
) -> Job:
    """Put a thermometer on an order. If it is already here, its job takes the order."""
    job = login.visit(named, order.customer, user, is_new=is_new)
    with transition(job, user, Permission.WORK):
        expect_undecided(job)
        if job.order:
            raise Refusal(
                f"{job.thermometer} is already on order {job.order}.",
                Link(f"See {job}", job.get_absolute_url()),
            )
        job.order = order
        _apply(job, request)
        audit.record(user, "job.ordered", job, f"Ordered on {order}: {_describe(job)}")
        drafts.apply_details(job, request.wishes, user)
        emails.tell(job, "accepted")
        login.start_if_ready(job, user)
    return job


def expect_amendable(job: Job) -> None:
    expect_undecided(job)
    if not job.order:
        raise Refusal(f"{job} has no order yet.")
    if course_of(job).is_order_fixed:
        raise Refusal("What was ordered can be changed only before the first point is measured.")


def amend_request(job: Job, request: Request, user: User) -> None:
    with transition(job, user, Permission.WORK):
        expect_amendable(job)
        course = course_of(job)
        earlier_service = job.ordered_service
        earlier_order = _describe(job)
        course.require_changeable(request.customer_r_tpw_ohm)
        if course.has_any_record and request.service.procedure != earlier_service.procedure:
            raise Refusal(
                "It has been measured for another procedure. Cancel, and enter a new job.",
                field="service",
            )
        _apply(job, request)
        course.require_work_to_suffice(earlier_service)
        audit.record(user, "job.amended", job, f"Changed from {earlier_order} to {_describe(job)}")
        drafts.apply_details(job, request.wishes, user)
        login.start_if_ready(job, user)
        if not course.go_on_after_change(user) and job.step > Step.LOGIN:
            start_again(job)


def _apply(job: Job, request: Request) -> None:
    """Put the request on the job, and refuse it if it does not suit the thermometer."""
    service = request.service
    if service != job.service:
        if not (service.offered and service.procedure):
            raise Refusal(f"{service.code} is not offered.", field="service")
        job.service = service
        job.fee_code = service.code
        job.fee = service.fee
    job.customer_r_tpw_ohm = request.customer_r_tpw_ohm
    if not request.waive_annealing:
        job.annealing_waiver = ""
    elif not job.annealing_waiver:
        job.annealing_waiver = "Asked for on the order."
    job.set_points_c = sorted(map(float, request.set_points_c))
    job.tolerance = request.tolerance
    job.tolerance_c = request.tolerance_c
    job.decision_rule = request.decision_rule
    _require_whole_conformity(job)
    if not job.thermometer.kind:
        course_of(job).require_fitting_order()
    elif job.passed_inspection or not job.arrived_on:
        login.require_match(job)


def _require_whole_conformity(job: Job) -> None:
    if bool(job.tolerance) != bool(job.decision_rule):
        raise Refusal(
            "A statement of conformity needs both a tolerance and a rule.", field="decision_rule"
        )
    if (job.tolerance == "own") != (job.tolerance_c is not None):
        raise Refusal(
            "Give this for the customer's own tolerance, and only then.", field="tolerance_c"
        )


def _describe(job: Job) -> str:
    """What was ordered, in words for the audit trail."""
    parts = [job.ordered_service.code]
    if job.customer_r_tpw_ohm:
        parts.append(f"customer's R(TPW) {job.customer_r_tpw_ohm!r} Ω")
    if job.annealing_waiver:
        parts.append("no annealing")
    if job.set_points_c:
        set_points = "; ".join(f"{set_point_c:g}" for set_point_c in job.set_points_c)
        parts.append(f"at {set_points} °C")
    if job.tolerance:
        size = f" of {job.tolerance_c:g} °C" if job.tolerance_c else ""
        parts.append(
            f"conformity {job.get_tolerance_display()}{size} by {job.get_decision_rule_display()}"
        )
    return ", ".join(parts)


def _require_new_number(order: Order) -> None:
    same_number = Order.objects.filter(customer=order.customer, number__iexact=order.number)
    if other := same_number.exclude(pk=order.pk).first():
        raise Refusal(
            f"{order.customer} already has an order {other}.",
            Link("Open that order", other.get_absolute_url()),
            field="number",
        )


def _estimate_completion(order: Order) -> None:
    if not order.estimated_completion:
        turnaround = timedelta(Laboratory.objects.get().turnaround_days)
        order.estimated_completion = timezone.localdate() + turnaround
    if order.estimated_completion < order.received_on:
        raise Refusal("That is before the order came.", field="estimated_completion")


def _random_text(length: int) -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(length))


def _set_password(order: Order) -> str:
    password = "-".join(_random_text(4) for _ in range(4))
    order.portal_password = make_password(password)
    return password
