"""What a module named `actions` declares: the things that a program may do through the API.

Each such module has a list, `ACTIONS`. A new action is a `DirectAction`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, TypedDict, TypeVar

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db import models
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict

from accounts.models import User
from calibration.models import Job
from common.forms import Form
from common.models import Versioned
from instruments.models import Bench, EmfBench

Fields = Mapping[str, forms.Field]
_Bench = TypeVar("_Bench", Bench, EmfBench)


class Group(StrEnum):
    """The heading under which the API's reference lists an action."""

    LOGIN = "1. Login"
    STABILIZATION = "2. Stabilization"
    CALIBRATION = "3. Calibration"
    ANALYSIS = "4. Analysis"
    LOGOUT = "5. Logout"


@dataclass(frozen=True)
class Call:
    """A program's request. `data` and `files` are None while it only asks for the fields."""

    user: User
    site: str  # the address at which the program reached the laboratory
    data: QueryDict | None = None
    files: "MultiValueDict[str, UploadedFile] | None" = None


class Credentials(TypedDict):
    """What a customer needs to open an order's status page."""

    order: int
    url: str
    username: str
    password: str


@dataclass(frozen=True)
class Done:
    """What an action answers with. The API reads `record` again before it gives it out."""

    record: models.Model | None = None
    notes: Sequence[str] = ()
    credentials: Credentials | None = None


@dataclass(frozen=True)
class Prepared:
    """A direct action, ready for the records that its address names."""

    form: forms.BaseForm  # bound to the call's data, if it has any
    act: Callable[[dict[str, Any]], Done]  # is given the valid form's cleaned data
    guard: Callable[[], object] | None = None  # raises the refusals that need no input
    subject: Versioned | None = None  # the record whose version a program may send


@dataclass(frozen=True)
class Action:
    """An action has the address and the permission of the page whose route is called `name`."""

    name: str
    group: Group
    summary: str
    # Every field that its form may have, for any job. The schema is made from these.
    fields: Callable[[], Fields]
    # Whether what is not sent stays as it is.
    is_edit: bool = field(default=False, kw_only=True)
    # Fields that are required of some jobs and not of others.
    sometimes_required: Sequence[str] = field(default=(), kw_only=True)
    # Fields whose names depend on the records, each under a regular expression for those names.
    patterned_fields: Fields = field(default_factory=dict, kw_only=True)


@dataclass(frozen=True)
class DirectAction(Action):
    """An action that calls the workflow's functions itself."""

    # It is given a `Call`, and the parts of the address by name. It must change nothing.
    prepare: Callable[..., Prepared]


@dataclass(frozen=True)
class PageAction(Action):
    """An action that the API carries out by posting to its page. Do not add one."""


def fields_of(form: Callable[..., forms.BaseForm], **options: Any) -> Callable[[], Fields]:
    """The fields of a form made with these options. It is made late, since it may read rows."""
    return lambda: form(**options).fields


def declared_fields_of(form: type[forms.Form] | type[forms.ModelForm]) -> Callable[[], Fields]:
    """The fields that a form's class declares, for a form that takes some away for each job."""
    return lambda: form.base_fields


def form_with(fields: Fields, call: Call) -> Form:
    """A form of fields that are made for one call."""
    form = Form(call.data, call.files)
    form.fields.update(fields)
    return form


def on_job(
    job: Job,
    form: forms.BaseForm,
    verb: Callable[[dict[str, Any]], object],
    guard: Callable[[], object] | None = None,
) -> Prepared:
    """An action that changes a job, and answers with it."""

    def act(data: dict[str, Any]) -> Done:
        verb(data)
        return Done(job)

    return Prepared(form, act, guard, subject=job)


def on_bench(
    call: Call,
    steps: Mapping[str, str],
    benches: Iterable[_Bench],
    start: Callable[[str, _Bench, int], object],
) -> Prepared:
    """An action that starts one of the steps that are due, on one port of one bench.

    `steps` has each step's label by its key. `start` is given the key, the bench and the port.
    """
    sockets = {
        f"{bench.pk}/{port}": (bench, port) for bench in benches for port in bench.port_numbers
    }
    labelled = [(key, f"{bench}, port {port}") for key, (bench, port) in sockets.items()]
    fields = {
        "step": forms.ChoiceField(choices=list(steps.items())),
        "socket": forms.ChoiceField(choices=labelled),
    }

    def act(data: dict[str, Any]) -> Done:
        bench, port = sockets[data["socket"]]
        start(data["step"], bench, port)
        return Done()

    return Prepared(form_with(fields, call), act)


def any_step_fields() -> Fields:
    """The fields of `on_bench` for the schema, which cannot know their choices."""
    return {"step": forms.CharField(), "socket": forms.CharField()}


def port_of_each_job() -> Fields:
    """The patterned field of a run that takes several jobs."""
    label = "job_ and the id of a waiting job: its port, if it is to be in this run"
    return {"^job_[0-9]+$": forms.CharField(label=label, required=False)}
