"""Taking a laboratory's results: from itself, from the pilot's desk, or from one of our jobs."""

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration.models import Approval, Job, Outcome
from calibration.procedure import course_of, names_giving_fixed_point_ratios
from common import files
from common.refusals import Refusal, refusing_bad_values
from interlaboratory import circulation
from interlaboratory.models import Artefact, Comparison, Participant, Stay, Submission
from reports.content.fixed_points import equipment
from thermometry import its90
from thermometry.comparisons import Result, submissions
from thermometry.comparisons.submissions import BudgetLine, Measurement, Submitted
from thermometry.files import comparisons as comparison_files
from thermometry.its90.fixed_points import scale_point
from thermometry.uncertainty import evaluation

_MOST_SUBMISSIONS = 50


def expect_open(stay: Stay) -> None:
    """Refuse unless the participant may submit, which it may not after seeing others' results."""
    if stay.withdrawn_because:
        raise Refusal("The pilot has dropped this stay.")
    if stay.artefact.comparison.releases.exists() and not stay.is_reopened:
        raise Refusal("A draft has been released, so only the pilot can reopen this.")


@audit.exclusive()
def submit(
    stay: Stay,
    values: Submitted,
    user: User | None,
    file: tuple[str, bytes] | None = None,
    approval: Approval | None = None,
) -> Submission:
    """Store a stay's results. `user` is None when the participant itself submits them.

    Results come from a form, from a `file` (its name and content), or from this laboratory's
    report that has the `approval`.
    """
    stay.refresh_from_db()
    comparison = stay.artefact.comparison
    if user:
        user.require(Permission.PILOT)
    else:
        expect_open(stay)
    if stay.submissions.count() >= _MOST_SUBMISSIONS:
        raise Refusal(f"The limit is {_MOST_SUBMISSIONS} submissions for one stay.")
    with refusing_bad_values():
        submissions.require_sound(values, comparison.points)
    submission = Submission(
        stay=stay,
        values=values,
        entered_by=user,
        approval=approval,
        is_after_release=comparison.releases.exists(),
    )
    if file:
        file_name, content = file
        submission.file_name = file_name[-255:]
        submission.stored_name = files.store(files.name_for("uploads", content), content)
        submission.sha256 = files.digest(content)
    submission.save()
    Stay.objects.filter(pk=stay.pk).update(is_reopened=False, version=stay.version + 1)
    audit.seal_own(submission)
    audit.record(user, "stay.submitted", stay, str(submission), actor=stay.participant.name)
    return submission


def _result_row(
    point: str, w: float, expanded_uncertainty_mk: float, k: float | None
) -> Measurement:
    """A row that has a result, and none of the resistances behind it."""
    return {
        "point": point,
        "measured_ohm": None,
        "self_heating_ohm": None,
        "hydrostatic_ohm": None,
        "pressure_ohm": None,
        "corrected_ohm": None,
        "w": w,
        "expanded_uncertainty_mk": expanded_uncertainty_mk,
        "k": k,
    }


def _with_only(measurements: list[Measurement]) -> Submitted:
    """A submission whose other parts are all blank."""
    return {
        "measurements": measurements,
        "budget": [],
        "immersion": [],
        "plateaus": [],
        "arrival_ohm": None,
        "departure_ohm": None,
        "equipment": "",
        "signs": dict.fromkeys(submissions.CORRECTIONS, "added"),
    }


def jobs_for(stay: Stay) -> list[Job]:
    """This laboratory's issued calibrations of the stay's thermometer."""
    procedures = names_giving_fixed_point_ratios()
    jobs = Job.objects.filter(outcome=Outcome.APPROVED, service__procedure__in=procedures)
    jobs = jobs.filter(thermometer__serial_number__iexact=stay.artefact.serial_number)
    return [job for job in jobs.exclude(issued_document="") if not job.is_withdrawn]


@audit.exclusive()
def take_from_job(stay: Stay, job: Job, user: User) -> Submission:
    if not (stay.participant.is_pilot and job in jobs_for(stay) and job.approval):
        raise Refusal(f"That is not an issued calibration of {stay.artefact} by this laboratory.")
    for other in stay.artefact.stays.exclude(pk=stay.pk).filter(withdrawn_because=""):
        taken = other.submission
        if taken and taken.approval and taken.approval.analysis.job_id == job.pk:
            raise Refusal(f"{job} is already the result of another stay.", field="job")
    values = _values_of_report(job.approval, stay.artefact.comparison.points)
    first_water = course_of(job).water_points[0].with_corrections()
    if 0 in first_water.sets_ma:
        values["arrival_ohm"] = first_water.at(0.0).r_tpw_ohm
    return submit(stay, values, user, approval=job.approval)


def _values_of_report(approval: Approval, points: list[str]) -> Submitted:
    """What an approved analysis gives at these points. It does not give R(TPW) on arrival."""
    analysis = approval.analysis
    calibration = analysis.coefficient_sets[0]
    if calibration.current_ma != 0:
        raise Refusal("A comparison is at zero power, and this job had one current.", field="job")
    by_point = evaluation.at_points(analysis.fixed_point_results)
    values = _with_only([])
    for name, size_mk, k in reversed(analysis.uncertainties_mk):
        point = scale_point(name)
        if point not in points:
            continue
        w = calibration.ratio_at(name, its90.FIXED_POINTS[point].t90_k)
        values["measurements"].append(_result_row(point, w, size_mk, k))
        line = BudgetLine(
            point=point,
            component=f"Combined, as in report {approval}",
            standard_uncertainty_mk=size_mk / k,
            degrees_of_freedom=by_point[name]["degrees_of_freedom"],
        )
        values["budget"].append(line)
    values["departure_ohm"] = calibration.r_tpw_ohm
    values["equipment"] = "\n".join(
        f"{use}: {item['name']}" for use, item in equipment(analysis.inputs)
    )
    return values


@audit.exclusive()
def import_results(comparison: Comparison, name: str, content: bytes, user: User) -> None:
    """Each run of the file becomes a stay of the one thermometer, after those that it has."""
    artefact = _only_artefact(comparison)
    if Submission.objects.filter(stay__artefact=artefact, sha256=files.digest(content)).exists():
        raise Refusal("This file has been imported already.")
    with refusing_bad_values():
        results = comparison_files.read_results(content)
    by_run: dict[tuple[str, str, str], list[Result]] = {}
    for result in results:
        by_run.setdefault((result.lab, result.run, result.loop), []).append(result)
    for (lab, run, loop), its_results in by_run.items():
        place = circulation.next_place(comparison)
        if len(lab) > 20 or len(run) > 20 or len(loop) > 10 or place > 990:
            raise Refusal("A name has at most 20 characters, a loop 10, and a file 99 runs.")
        stay = Stay(
            artefact=artefact,
            participant=_participant_named(lab, comparison, user),
            loop=loop,
            run="" if run == lab else run,
            place=place,
        )
        circulation.save_stay(stay, user)
        rows = [
            _result_row(result.point, result.w, result.expanded_uncertainty_mk, k=None)
            for result in its_results
        ]
        submit(stay, {**_with_only(rows), "is_imported": True}, user, (name, content))


def _only_artefact(comparison: Comparison) -> Artefact:
    artefacts = list(comparison.artefacts.all())
    if len(artefacts) != 1:
        raise Refusal("Results can be imported only into a comparison of one thermometer.")
    return artefacts[0]


def _participant_named(name: str, comparison: Comparison, user: User) -> Participant:
    """The laboratory of this name, which is added if it does not take part yet."""
    for participant in comparison.participants.all():
        if participant.name.casefold() == name.casefold():
            return participant
    participant = Participant(comparison=comparison, name=name)
    circulation.save_participant(participant, user)
    return participant
