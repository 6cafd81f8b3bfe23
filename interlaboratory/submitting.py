"""Taking a laboratory's results: from itself, from the pilot's desk, or from one of our jobs."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

from django.db.models import Max

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration.models import Job, Outcome
from calibration.procedure import course_of, names_giving_fixed_point_ratios
from common import files
from common.refusals import Refusal, refusing_bad_values
from interlaboratory import circulation
from interlaboratory.models import Comparison, Participant, Stay, Submission
from reports.content.sprt import equipment
from thermometry import its90
from thermometry.comparisons import submissions
from thermometry.files import comparisons as comparison_files
from thermometry.files.submissions import TABLES, header
from thermometry.its90.fixed_points import scale_point

_MOST_SUBMISSIONS = 50
_Stored = Mapping[str, Any]


def expect_open(stay: Stay) -> None:
    """To the participant, who must not change a result after seeing the others'."""
    if stay.withdrawn_because:
        raise Refusal("The pilot has dropped this stay.")
    if stay.artefact.comparison.releases.exists() and not stay.is_reopened:
        raise Refusal("A draft has been released, so only the pilot can reopen this.")


@audit.exclusive()
def submit(
    stay: Stay,
    values: _Stored,
    user: User | None,
    file: tuple[str, bytes] | None = None,
    **fields: Any,
) -> Submission:
    """`user` is None for the participant itself."""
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
    if file:
        stored_name = files.store(files.name_for("uploads", file[1]), file[1])
        fields |= {"file_name": file[0][-255:], "stored_name": stored_name}
        fields["sha256"] = files.digest(file[1])
    submission = Submission.objects.create(
        stay=stay,
        values=values,
        entered_by=user,
        is_after_release=comparison.releases.exists(),
        **fields,
    )
    Stay.objects.filter(pk=stay.pk).update(is_reopened=False, version=stay.version + 1)
    audit.seal_own(submission)
    audit.record(user, "stay.submitted", stay, str(submission), actor=stay.participant.name)
    return submission


def _values(rows: list[dict[str, Any]], **given: Any) -> dict[str, Any]:
    found: dict[str, Any] = {name: [] for name in TABLES}
    found["measurements"] = [dict.fromkeys(header("measurements")) | row for row in rows]
    found |= {"arrival_ohm": None, "departure_ohm": None, "equipment": ""}
    return found | {"signs": dict.fromkeys(submissions.CORRECTIONS, "added")} | given


def jobs_for(stay: Stay) -> list[Job]:
    """Our issued calibrations of its thermometer."""
    procedures = names_giving_fixed_point_ratios()
    jobs = Job.objects.filter(outcome=Outcome.APPROVED, service__procedure__in=procedures)
    jobs = jobs.filter(thermometer__serial_number__iexact=stay.artefact.serial_number)
    return [each for each in jobs.exclude(issued_document="") if not each.is_withdrawn]


@audit.exclusive()
def take_from_job(stay: Stay, job: Job, user: User) -> Submission:
    if not (stay.participant.is_pilot and job in jobs_for(stay) and job.approval):
        raise Refusal(f"That is not an issued calibration of {stay.artefact} by this laboratory.")
    for other in stay.artefact.stays.exclude(pk=stay.pk).filter(withdrawn_because=""):
        taken = other.submission
        if taken and taken.approval and taken.approval.analysis.job_id == job.pk:
            raise Refusal(f"{job} is already the result of another stay.", field="job")
    analysis = job.approval.analysis
    found, rows, budget = analysis.coefficient_sets[0], [], []
    if found.current_ma != 0:
        raise Refusal("A comparison is at zero power, and this job had one current.", field="job")
    for name, size_mk, k in reversed(analysis.uncertainties_mk):
        if (point := scale_point(name)) in stay.artefact.comparison.points:
            w = found.ratio_at(name, its90.FIXED_POINTS[point].t90_k)
            rows.append({"point": point, "w": w, "expanded_uncertainty_mk": size_mk, "k": k})
            degrees = analysis.results.get("budget", {}).get("points", {}).get(name, {})
            budget.append(
                {
                    "point": point,
                    "component": f"Combined, as in report {job.approval}",
                    "standard_uncertainty_mk": size_mk / k,
                    "degrees_of_freedom": degrees.get("degrees_of_freedom"),
                }
            )
    first = course_of(job).water_points[0].with_corrections()
    values = _values(
        rows,
        budget=budget,
        arrival_ohm=first.at(0.0).r_tpw_ohm if 0 in first.sets_ma else None,
        departure_ohm=found.r_tpw_ohm,
        equipment="\n".join(f"{use}: {item['name']}" for use, item in equipment(analysis.inputs)),
    )
    return submit(stay, values, user, approval=job.approval)


@audit.exclusive()
def import_results(comparison: Comparison, name: str, content: bytes, user: User) -> None:
    """Each run of the file becomes a stay of the one thermometer, after those that it has."""
    artefacts = list(comparison.artefacts.all())
    if len(artefacts) != 1:
        raise Refusal("Results can be imported only into a comparison of one thermometer.")
    if Submission.objects.filter(
        stay__artefact=artefacts[0], sha256=files.digest(content)
    ).exists():
        raise Refusal("This file has been imported already.")
    with refusing_bad_values():
        results = comparison_files.read_results(content)
    order = list(dict.fromkeys((each.lab, each.run, each.loop) for each in results))
    results.sort(key=lambda each: order.index((each.lab, each.run, each.loop)))
    place = comparison.stays.aggregate(last=Max("place"))["last"] or 0
    for (lab, run, loop), own in groupby(results, lambda each: (each.lab, each.run, each.loop)):
        if max(len(lab), len(run), 2 * len(loop)) > 20 or (place := place + 10) > 990:
            raise Refusal("A name has at most 20 characters, a loop 10, and a file 99 runs.")
        known = (p for p in comparison.participants.all() if p.name.casefold() == lab.casefold())
        if not (participant := next(known, None)):
            participant = Participant(comparison=comparison, name=lab)
            circulation.save_participant(participant, user)
        stay = Stay(artefact=artefacts[0], participant=participant, loop=loop, place=place)
        stay.run = run * (run != lab)
        circulation.save_stay(stay, user)
        rows = [{n: getattr(e, n) for n in ("point", "w", "expanded_uncertainty_mk")} for e in own]
        submit(stay, _values(rows, is_imported=True), user, (name, content))
