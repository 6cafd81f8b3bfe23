"""A million draws, beside suncal; and a million through the paper's model, as a command.

Run: .venv/bin/python benchmarks/monte_carlo.py PYTHON_WITH_SUNCAL
suncal is under the GPL, so it is kept in an environment of its own.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any

DRAWS = 1_000_000
RUNS = 5
NAMES = [f"x{number}" for number in range(20)]
PAIRS = list(zip(NAMES[::2], NAMES[1::2], strict=True))
PAPER = Path(__file__).parents[1] / "examples/gaita-iliescu-inputs.csv"


def ours() -> float:
    from thermometry import uncertainty

    def function(x: Any) -> Any:
        return {"y": sum(x[a] * x[b] for a, b in PAIRS)}

    inputs = [uncertainty.Input(name, 1 + n, 0.1) for n, name in enumerate(NAMES)]
    model = uncertainty.Model(function, inputs, dict.fromkeys(PAIRS, 0.5))
    return uncertainty.monte_carlo(model, DRAWS)["y"].standard_uncertainty


def peer() -> float:
    import suncal

    model = suncal.Model("y = " + " + ".join(f"{a}*{b}" for a, b in PAIRS))
    for n, name in enumerate(NAMES):
        model.var(name).measure(1 + n).typeb(std=0.1)
    for a, b in PAIRS:
        model.variables.correlate(a, b, 0.5)
    return float(model.monte_carlo(samples=DRAWS).uncertainty["y"])


def timed(name: str) -> None:
    work = {"ours": ours, "peer": peer}[name]
    times = []
    for _ in range(RUNS + 1):
        start = time.perf_counter()
        size = work()
        times.append(time.perf_counter() - start)
    # The first run pays for the imports.
    print(json.dumps([median(times[1:]), size]))


def paper() -> tuple[float, float]:
    """The time in seconds and the peak memory in MB of the whole `budget` command."""
    command = [sys.executable, "-m", "triplepoint", "budget", str(PAPER), "--subrange=TPW-Zn"]
    start = time.perf_counter()
    process = subprocess.Popen([*command, f"--monte-carlo={DRAWS}"], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main(peer_python: str) -> None:
    times = {}
    for name, python in (("ours", sys.executable), ("peer", peer_python)):
        times[name], size = json.loads(subprocess.check_output([python, __file__, name]))
        print(f"20 inputs, 10 correlated pairs, {name}: {times[name]:.2f} s, u = {size:.3f}")
    print(f"suncal takes {times['peer'] / times['ours']:.1f} times as long")
    seconds, megabytes = zip(*(paper() for _ in range(RUNS)), strict=True)
    print(f"The paper's model: {median(seconds):.2f} s, {max(megabytes):.0f} MB")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if sys.argv[1] in ("ours", "peer"):  # as `main` calls it, in each one's own Python
        timed(sys.argv[1])
    else:
        main(sys.argv[1])
