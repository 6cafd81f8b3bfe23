"""What a report of the `fit` command says, since it knows no laboratory, customer or signatory."""

from datetime import UTC, date, datetime

from reports.layout.types import FromFile


def circumstances(file_name: str, measured_on: date | None) -> FromFile:
    day = str(measured_on or datetime.now(UTC).astimezone().date())
    note = "" if measured_on else "The dates are of this calculation, not of measurement."
    return {
        "mark": "NOT APPROVED",
        "source_file": file_name,
        "measured_days": [day, day],
        "dates_note": note,
    }
