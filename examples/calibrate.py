"""Takes one SPRT from login to awaiting approval, through the REST API.

TRIPLEPOINT_TOKEN=… python calibrate.py http://127.0.0.1:8000 SERIAL RESULTS.csv
"""

import json
import os
import sys
import time
import urllib.error
import urllib.request
from pathlib import Path
from typing import Any

site, serial, results = sys.argv[1:]
API = f"{site.rstrip('/')}/api/v1"


def call(path: str, body: dict[str, Any] | None = None) -> Any:
    """A GET; or with a body, a POST. Its key makes it safe to run the script again."""
    headers = {"Authorization": f"Bearer {os.environ['TRIPLEPOINT_TOKEN']}"}
    if body is not None:
        headers |= {"Content-Type": "application/json", "Idempotency-Key": f"{serial} {path}"}
    data = None if body is None else json.dumps(body).encode()
    try:
        with urllib.request.urlopen(urllib.request.Request(API + path, data, headers)) as answer:
            found = json.load(answer)
    except urllib.error.HTTPError as error:
        sys.exit(f"{path}: {json.load(error)['detail']}")
    for note in found.get("notes", []):
        print(note)
    return found


thermometer = {"manufacturer": "Example", "model": "SPRT", "serial_number": serial}
service = call("/services/?code=33290C")["results"][0]  # TPW to zinc

# 1. Login: the order, and the thermometer's arrival.
order = {"customer_name": f"Owner of {serial}", "customer_address": "1 Example Street"}
order |= {"number": f"PO-{serial}", "contact_name": "Front desk", "shipping_method": "collected"}
order |= {"service": service["id"], "waive_annealing": True}
job = call("/orders/new/", thermometer | order)["record"]
arrival = {"customer": job["customer"], "condition": "No damage seen.", "passed": True}
arrival |= {"kind": "long_stem", "nominal_ohm": 25.5, "diameter_mm": 7}
arrival |= {"sheath": "fused_silica", "support": "fused_silica"}
call("/jobs/new/", thermometer | arrival)
here = f"/jobs/{job['id']}"

# 2. Stabilization.
water = {"resistance_1_ohm": 25.539049, "current_1_ma": 0, "corrections": "corrected"}
call(f"{here}/water-point/", water)

# 3. Calibration.
call(f"{here}/batch/", {})
file = {"pasted": Path(results).read_text(), "corrections": "corrected", "current_ma": 0}
call(f"{here}/upload/", file | {"waiver_reason": "The redundant points were not measured."})

# 4. Analysis, which a worker does. The draft then awaits a signatory.
call(f"{here}/analyse/", {"ambient_low_c": 22.5, "ambient_high_c": 23.5})
while (job := call(f"{here}/"))["next"]["in_progress"]:
    time.sleep(1)
found = call(f"/analyses/{job['analysis']}/")["results"] if job["analysis"] else {}
print(json.dumps([each["coefficients"] for each in found.get("calibrations", [])]))
print(f"Job {job['id']}: {job['status']}. {job['next']['situation']}")
