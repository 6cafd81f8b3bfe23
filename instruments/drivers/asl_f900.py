from dataclasses import dataclass

from instruments.drivers.asl_f18 import AslF18, F18Settings
from instruments.drivers.settings import setting


@dataclass(frozen=True)
class F900Settings(F18Settings):
    bandwidth_code: int | None = setting(
        None,
        "Bandwidth code",
        "Not the F18's: take it from the handbook, or leave it empty to keep the bridge's own.",
        between=(0, 9),
    )
    decimals: int = setting(9, "Decimals in a loaded ratio", between=(6, 10))


class AslF900(AslF18):
    model = "ASL F900"
    evidence = "Nothing: it is assumed to take the F18's commands. Check each code in its handbook."
    Settings = F900Settings
