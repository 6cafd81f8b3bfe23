"""Every figure of docs/performance.md. Run: .venv/bin/python -m benchmarks [PART…]

It needs what `scripts/test` installs, the package index for its peers, and 10 GB of disk.
"""

import os
import platform
import sys

from benchmarks import arithmetic, at_scale, starting

PARTS = {
    "conversions": arithmetic.conversions,
    "fit": arithmetic.fit,
    "files": arithmetic.files,
    "start": starting.second_start,
    "scale": at_scale.pages_and_load,
}

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"{min(unknown)} is not one of {', '.join(PARTS)}")
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in sys.argv[1:] or PARTS:
    print(f"\n== {name}", flush=True)
    PARTS[name]()
