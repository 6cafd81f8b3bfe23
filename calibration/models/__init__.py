from calibration.models.analyses import (
    Amendment,
    Analysis,
    Approval,
    Concession,
    MonteCarloRun,
    Withdrawal,
)
from calibration.models.earlier import EarlierCertificate, VoidedCertificate
from calibration.models.jobs import Batch, Job, Outcome, Step
from calibration.models.layouts import KnownLayout
from calibration.models.measurements import (
    Anneal,
    Measurement,
    Plateau,
    Reading,
    SetAside,
    Upload,
    Waiver,
)
from calibration.models.observations import Observation, ObservationSetAside
from calibration.models.orders import Customer, Order
from calibration.models.services import Limits, Service
from calibration.models.special_tests import SpecialTest
from calibration.models.thermometers import Thermometer

__all__ = [
    "Amendment",
    "Analysis",
    "Anneal",
    "Approval",
    "Batch",
    "Concession",
    "Customer",
    "EarlierCertificate",
    "Job",
    "KnownLayout",
    "Limits",
    "Measurement",
    "MonteCarloRun",
    "Observation",
    "ObservationSetAside",
    "Order",
    "Outcome",
    "Plateau",
    "Reading",
    "Service",
    "SetAside",
    "SpecialTest",
    "Step",
    "Thermometer",
    "Upload",
    "VoidedCertificate",
    "Waiver",
    "Withdrawal",
]
