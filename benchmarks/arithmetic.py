"""Conversions, `fit` and the file reader, each beside a peer."""

import csv
import io
import json
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import numpy as np

from tests import published
from tests.live.server import command
from thermometry import its90, thermocouples
from thermometry.files.table import read_table
from thermometry.its90.reference import _D

COUNT = 10**6
_ABOVE = {name: value for name, value in published.SPRT_4415.items() if name.endswith("7")}
_PEERS = """
import json, sys, time
import numpy as np
from ptcal import PtSensor
from thermocouple_its90 import TypeK
c = json.loads(sys.argv[2])
sprt = PtSensor("", "ITS90", R_TPW=c["r_tpw_ohm"], a7=c["a7"], b7=c["b7"], c7=c["c7"])
for name, convert in (("ohm", sprt.get_temperature), ("mv", TypeK.temperature)):
    given = np.load(f"{sys.argv[1]}/{name}.npy").tolist()
    start = time.perf_counter()
    found = [convert(value) for value in given]
    print(time.perf_counter() - start)
    np.save(f"{sys.argv[1]}/{name}-found.npy", found)
"""


def timed(work: Callable[[], Any], runs: int = 15) -> tuple[float, Any]:
    """The median time of `work` in seconds, and what it returns."""
    times_s = []
    for _ in range(runs):
        start = time.perf_counter()
        found = work()
        times_s.append(time.perf_counter() - start)
    return median(times_s), found


def _bare_inverse_c(resistance_ohm: Any) -> Any:
    w = resistance_ohm / published.SPRT_4415_OHM
    x = w - 1
    wr = w - x * (_ABOVE["a7"] + x * (_ABOVE["b7"] + x * _ABOVE["c7"]))
    return np.polynomial.polynomial.polyval((wr - 2.64) / 1.64, _D)


def conversions() -> None:
    """Each run starts from the coefficients, so it includes making the table."""
    random = np.random.default_rng(1)
    sprt_c = random.uniform(0.02, 660, COUNT)
    couple_c = random.uniform(-200, 1372, COUNT)

    def sprt() -> its90.Calibration:
        return its90.Calibration(published.SPRT_4415_OHM, _ABOVE)

    def couple() -> thermocouples.Thermocouple:
        return thermocouples.Thermocouple("K", thermocouples.reference("K").pieces)

    ohm = sprt().resistance_ohm(sprt_c + 273.15)
    mv = couple().emf_mv(couple_c)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        python = f"{folder}/bin/python"
        peers = ("ptcal==0.1.4", "thermocouple-its90==1.0.2")
        subprocess.run([python, "-m", "pip", "install", *peers], capture_output=True, check=True)
        np.save(f"{folder}/ohm.npy", ohm)
        np.save(f"{folder}/mv.npy", mv)
        named = json.dumps(_ABOVE | {"r_tpw_ohm": published.SPRT_4415_OHM})
        times_s = subprocess.check_output([python, "-c", _PEERS, folder, named]).split()
        ptcal, its = (
            (float(time_s), np.load(f"{folder}/{name}-found.npy"))
            for time_s, name in zip(times_s, ("ohm", "mv"), strict=True)
        )
    ours_s, found_k = timed(lambda: sprt().temperature_k(ohm))
    sprt_rows = {
        "SPRT, Triplepoint": (ours_s, found_k - 273.15),
        "bare inverse": timed(lambda: _bare_inverse_c(ohm)),
        "ptcal": ptcal,
    }
    couple_rows = {
        "type K, Triplepoint": timed(lambda: couple().temperature_c(mv)),
        "thermocouple-its90": its,
    }
    _print_conversions(sprt_c, sprt_rows)
    _print_conversions(couple_c, couple_rows)


def _print_conversions(true_c: Any, rows: dict[str, tuple[float, Any]]) -> None:
    """Each row has a time in seconds and the temperatures found. The first is the yardstick."""
    first_s = next(iter(rows.values()))[0]
    for name, (time_s, found_c) in rows.items():
        error_k = np.abs(found_c - true_c).max()
        print(f"{name:<22}{1000 * time_s:10.1f} ms{time_s / first_s:9.2f} ×  {error_k:.1e} K")


def fit() -> None:
    file = str(published.EXAMPLES / "sprt-419-028-scl.csv")
    commands = {
        "triplepoint fit": command("fit", file, "--subrange", "Hg-Ga", "--subrange", "TPW-Zn"),
        "import numpy": [sys.executable, "-c", "import numpy"],
    }
    for name, words in commands.items():
        time_s, _ = timed(partial(subprocess.check_output, words), 9)
        print(f"{name:<22}{time_s:.2f} s")


def files() -> None:
    def ours(content: bytes) -> Any:
        return read_table(content, ["resistance_ohm"], 10**8, 10**7).numbers(["resistance_ohm"])

    def bare(content: bytes) -> Any:
        return [float(row[1]) for row in list(csv.reader(io.StringIO(content.decode())))[1:]]

    for rows in (10**4, 10**5, 10**6):
        lines = (f"{n},{25 + n / rows:.8f}\n" for n in range(rows))
        content = f"n,resistance_ohm\n{''.join(lines)}".encode()
        for read in (ours, bare):
            time_s, _ = timed(partial(read, content), 3)
            tracemalloc.start()
            read(content)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            cost = f"{1e6 * time_s / rows:.2f} µs and {peak / rows:.0f} B"
            print(f"{rows:>8} rows, {read.__name__}: {cost} a row")

    def refused() -> bool:
        try:
            read_table(content, ["resistance_ohm"], 10**8, 2000)
        except ValueError:
            return True
        return False

    time_s, is_refused = timed(refused, 3)
    print(f"10⁶ rows where 2,000 are allowed: refused is {is_refused}, in {time_s:.2f} s")
