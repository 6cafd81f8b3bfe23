"""How each fixed point is realized, after NIST SP 250-81 section 5.2."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TypedDict

from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from common.refusals import Refusal
from instruments.models import Cell, RealizationTick

_OVERNIGHT_MIN = 12 * 60


@dataclass(frozen=True)
class Chore:
    text: str
    wait_min: float = 0  # from doing it until the next may be done


class ChecklistState(TypedDict):
    tasks: list[Chore]
    done: int  # how many of them
    due_at: datetime | None  # when the wait after the last one ends
    left: str  # how much of that wait is left, or empty


def _freeze(preheat_c: int, nucleation: str, rods: int, rod_min: int) -> list[Chore]:
    rod = Chore("Put a clean, cool 7 mm silica rod in the well, to grow the mantle.", rod_min)
    return [
        Chore("Melt the ingot overnight, about 5 °C above the point.", _OVERNIGHT_MIN),
        Chore(f"Move the check SPRT from the {preheat_c} °C preheating furnace into the well."),
        Chore(nucleation),
        Chore("Hold the furnace 0.5 °C under the point, and put the check SPRT back to preheat."),
        *(rod for _ in range(rods)),
        Chore("Take the rod out, put the check SPRT in, and let both settle.", 60),
    ]


def _undercool(by_c: int) -> str:
    return f"Set the furnace {by_c} °C under the point, and watch for the recalescence."


def _gallium(first: str) -> list[Chore]:
    return [
        Chore(f"{first} See that the well has oil in it."),
        Chore("Freeze the gallium through, in crushed dry ice.", 180),
        Chore("Stand the cell in the 40 °C furnace, with a 40 °C heater in its well.", 45),
        Chore(
            "Move it to its maintenance furnace, put the check SPRT in, and let both settle.", 60
        ),
    ]


_TIN = (
    "Set the furnace 0.5 °C under the point. When the cell is down to the point, lift it out, "
    "and put it back as the recalescence starts."
)
CHECKLISTS = {
    "Ag": _freeze(975, _undercool(1), rods=1, rod_min=1),
    "Al": _freeze(675, _undercool(1), rods=1, rod_min=1),
    "Zn": _freeze(425, _undercool(1), rods=2, rod_min=5),
    "Sn": _freeze(237, _TIN, rods=2, rod_min=3),
    "In": _freeze(164, _undercool(3), rods=2, rod_min=4),
    "GaTP": _gallium("Start pumping the cell, and keep it pumped throughout."),
    "Ga": _gallium("Check the cell's gas pressure."),
    "TPW": [
        Chore("Dry the well with ethanol, leave 1 cm³ in it, and stand the cell in cold water."),
        Chore("Feed in a little crushed dry ice until the bulb is some millimetres thick.", 4),
        Chore("Keep the well full of dry ice. Melt any ice bridge at the surface by hand.", 17),
        Chore("When the dry ice has gone, stopper the well and put the cell in its bath.", 30),
        Chore("Let bath water into the well, and age the mantle: a day, better five.", 24 * 60),
        Chore("Put a room-temperature rod in the well, to free the mantle.", 1),
        Chore("See that the mantle turns freely. Put in the foam pad and the bushing.", 30),
    ],
    "Hg": [
        Chore("With ethanol in the well, freeze the cell overnight at −45 °C.", _OVERNIGHT_MIN),
        Chore("Set the bath to −38.6 °C, and wait until it is there."),
        Chore("Put a 40 °C heater in the well.", 45),
        Chore("Swap the heater for the chilled check SPRT, and let both settle.", 30),
    ],
    "Ar": [
        Chore("With the reservoir valve shut and helium on, clean, dry and plug the wells."),
        Chore("Pump the vacuum can overnight.", _OVERNIGHT_MIN),
        Chore("Shut off the pump, admit a little helium, and fill the Dewar with liquid nitrogen."),
        Chore("In the afternoon, top up the Dewar and slowly pump the can again."),
        Chore("Open the reservoir, and cool the centre well with liquid nitrogen to freeze.", 180),
        Chore("Stop the cooling, top up the Dewar, and slowly put in bushings and thermometers."),
        Chore("Heat to melt about a fifth of the argon, shut the reservoir, and wait.", 8 * 60),
    ],
}


def state_of(cell: Cell) -> ChecklistState:
    tasks = CHECKLISTS[cell.point]
    last_tick = cell.ticks.last()
    done = min(last_tick.done, len(tasks)) if last_tick else 0
    due_at = None
    left_s = 0
    if last_tick and done:
        due_at = last_tick.at + timedelta(minutes=tasks[done - 1].wait_min)
        left_s = max(round((due_at - timezone.now()).total_seconds()), 0)
    return {
        "tasks": tasks,
        "done": done,
        "due_at": due_at,
        "left": str(timedelta(seconds=left_s)) if left_s else "",
    }


@audit.exclusive()
def tick(cell: Cell, done: int, user: User) -> None:
    """Note that `done` tasks are done; 0 starts again. The timers advise, and forbid nothing."""
    user.require(Permission.WORK)
    state = state_of(cell)
    if done not in (0, state["done"] + 1) or done > len(state["tasks"]):
        raise Refusal("Someone else has moved this checklist on.")
    RealizationTick.objects.create(cell=cell, done=done)
    summary = state["tasks"][done - 1].text if done else "Checklist started again"
    early = f" (with {state['left']} of the wait left)" if done and state["left"] else ""
    audit.record(user, "cell.realization", cell, summary + early)
