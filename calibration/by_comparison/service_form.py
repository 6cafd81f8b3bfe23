"""The settings of a service by comparison."""

from calibration.forms.settings import ServiceForm
from calibration.procedure import CAPABILITY, Setting


class ComparisonServiceForm(ServiceForm):
    # All but the first and the last are standard uncertainties.
    settings = (
        CAPABILITY,
        Setting("resistance_ppm", "Reading a resistance", "µΩ/Ω"),
        Setting("emf_ppm", "Reading an emf: gain", "µV/V"),
        Setting("emf_microv", "Reading an emf: offset", "µV"),
        Setting("junction_mk", "Reference junction in ice", "mK"),
        Setting("warm_junction_mk", "Reference junction at any other temperature", "mK"),
        Setting("pure_metal_percent", "Inhomogeneity of Au/Pt and Pt/Pd", "% of t"),
        Setting("noble_metal_percent", "Inhomogeneity of types B, R and S", "% of t"),
        Setting("base_metal_percent", "Inhomogeneity of the other types", "% of t"),
        Setting("equation_mk", "How far a sound PRT may be from its equation", "mK"),
        Setting("outlier", "A residual is an outlier above", "standard uncertainties"),
    )
