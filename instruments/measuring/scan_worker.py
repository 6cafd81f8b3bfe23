"""The task that carries out a scan. It goes on where an earlier worker stopped."""

from contextlib import ExitStack

from django.db import transaction

from instruments.measuring import claims, emf_scan, lifecycle
from instruments.measuring.bath_scan import BathScan
from instruments.measuring.claims import Claim
from instruments.measuring.cryostat_scan import CryostatScan
from instruments.measuring.scan_log import store_result
from instruments.measuring.unattended import UnattendedScan
from instruments.models import Run, Scan


def carry_out(scan_id: int) -> None:
    claims.carry_out(Scan, scan_id, _measure)


def _measure(claim: Claim[Scan]) -> None:
    waiting = "Waiting for the instruments to be free."
    with claim.locking(claim.row.instruments.all(), waiting) as stack:
        _take_missing_results(claim, stack)
    claim.finish()


def _take_missing_results(claim: Claim[Scan], stack: ExitStack) -> None:
    scan = claim.row
    if scan.kind == Scan.Kind.COMPARISON:
        _go_through_stages(claim, BathScan(claim, stack))
    elif scan.kind == Scan.Kind.CRYOSTAT:
        _go_through_stages(claim, CryostatScan(claim, stack))
    elif scan.results:
        return  # An earlier worker took the only result.
    elif scan.kind == Scan.Kind.EMF:
        store_result(claim, emf_scan.measure_emf(claim, stack))
    else:
        store_result(claim, emf_scan.measure_corrections(claim, stack))


def _go_through_stages(claim: Claim[Scan], stages: UnattendedScan) -> None:
    try:
        for result in stages.results():
            with transaction.atomic():
                store_result(claim, result)
                lifecycle.enqueue_booking(claim.row)
    finally:
        # A scan that is paused, or that another worker has, keeps its temperature.
        is_active = Scan.objects.filter(pk=claim.row.pk, state__in=Run.ACTIVE).exists()
        if claim.is_held or not is_active:
            stages.leave()
