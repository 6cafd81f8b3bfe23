"""The key comparison APMP-K3, from the tables of its report."""

from django.conf import settings

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from interlaboratory import circulation, submitting
from interlaboratory.models import Artefact, Comparison, Participant


def _example(name: str) -> str:
    return (settings.EXAMPLES_DIR / f"apmp-k3-{name}.csv").read_text()


def add_apmp_k3(pilot: User) -> Comparison:
    comparison = Comparison(name="APMP-K3", points=["Zn", "Sn", "In", "Ga", "Hg"])
    comparison.protocol = (
        "These are the published results of APMP-K3, which NMIA piloted from 2000 to 2003, as an "
        "example. This laboratory had no part in it."
    )
    artefact = Artefact(serial_number="419/028", description="Isotech 419")
    circulation.set_up(comparison, [artefact], [Participant(name="NMIA")], None, pilot)
    submitting.import_results(
        comparison, "apmp-k3-results.csv", _example("results").encode(), pilot
    )
    comparison.parent = "CCT-K3"
    comparison.shares_parent = False
    comparison.links = _example("links")
    comparison.loops = _example("loops")
    audit.save(comparison, pilot, Permission.PILOT)
    return comparison
