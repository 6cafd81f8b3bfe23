"""A gallium cell that grew impure, raised an alarm, and was replaced.

It and its check SPRT are on hold and out of service, so nothing that a visitor measures meets them.
"""

from accounts import audit
from accounts.roles import Permission
from instruments import budgets
from instruments.models import Cell, CheckSprt
from triplepoint.demonstration.history import History

CELL_NAME = "Old GaTP cell"
LAST_ERROR_MK = -0.2  # on its last plateau, which is past the control limit
_DRIFT_MK_PER_PLATEAU = -0.012  # over the few before that
_DEPRESSIONS_MK = {170: 0.007, 350: 0.005, 530: 0.004, 710: 0.004}  # by days ago, newest first


def install(history: History) -> tuple[Cell, CheckSprt]:
    present = Cell.serving("Ga").get()
    cell = Cell(
        name=CELL_NAME,
        certificate="DEMO-GaTP-0",
        point=present.point,
        immersion_cm=present.immersion_cm,
        self_heating_mk=present.self_heating_mk,
    )
    r_tpw_ohm = CheckSprt.serving("Ga").get().r_tpw_ohm
    check_sprt = CheckSprt(name="Old Ga check SPRT", point="Ga", r_tpw_ohm=r_tpw_ohm)
    for equipment in (cell, check_sprt):
        audit.save(equipment, history.manager, Permission.SET_STANDARDS)
    budgets.adopt(cell, present.budget, history.manager)
    history.chart_plateaus(check_sprt, cell, _DRIFT_MK_PER_PLATEAU)
    for days_ago, depression_mk in _DEPRESSIONS_MK.items():
        history.test_purity(cell, days_ago, depression_mk)
    return cell, check_sprt


def test_and_retire(cell: Cell, check_sprt: CheckSprt, history: History) -> None:
    """A melting curve confirms what the control chart suspected."""
    history.test_purity(cell, 0, -LAST_ERROR_MK / 2)
    for equipment in (cell, check_sprt):
        equipment.refresh_from_db()
        equipment.in_service = False
        audit.save(equipment, history.manager, Permission.SET_STANDARDS)
