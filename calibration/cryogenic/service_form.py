"""The settings of a service on the IPTS-68, or in the cryostat."""

from typing import Any

from django import forms

from calibration.cryogenic.types import parameters_of
from calibration.forms.settings import ServiceForm
from calibration.models import Job, Service, Step
from calibration.procedure import CAPABILITY, Setting


class CryogenicServiceForm(ServiceForm):
    settings = (
        CAPABILITY,
        Setting("plateau_mk", "Limit of the check SPRT's change", "mK", 0.001, 10),
        Setting("tpw_total_mk", "Limit of the total change of R(TPW)", "mK", 0, 10),
        Setting("minus_b_e7", "Assumed −B", "10⁻⁷/°C²", 5.87, 5.882),
        Setting("c4_e14", "Usual c4, assumed where it is not measured", "10⁻¹⁴/°C⁴", 0, 4),
        Setting("c4_band_e14", "Limit of c4, from its usual value", "10⁻¹⁴/°C⁴"),
        Setting("b_band_e10", "Half the band of B against A", "10⁻¹⁰/°C²"),
        Setting("delta_band_e3", "Half the band of δ against α", "10⁻³ °C"),
        Setting("second_mk", "Limit of the second standard", "mK"),
        Setting("heating_mk", "Limit of the self-heating in vacuum", "mK/mA²", 0.01),
        Setting("residual_mk", "Limit of a residual", "mK"),
        Setting("readout_microohm", "Standard uncertainty of a cold reading", "µΩ", 0.001),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        below = parameters_of(self.instance)["below"]
        if below in ("O2", "Ar"):
            choice = forms.ChoiceField(
                label="Point below 0 °C",
                choices=[("O2", "Oxygen, by comparison"), ("Ar", "Argon, in its cell")],
                initial=below,
            )
            self.ask_for_parameter("below", choice)

    def clean_below(self) -> str:
        """Jobs that have been measured keep their service, so the other point makes a new one."""
        chosen = self.cleaned_data["below"]
        service = self.instance
        jobs = Job.objects.filter(service=service, step__gte=Step.CALIBRATION)
        if chosen != parameters_of(service)["below"] and jobs.exists():
            if self.cleaned_data.get("code") == service.code:
                raise forms.ValidationError(
                    "Jobs have been measured with the present one. Give another code too, and "
                    "this is saved as a new service."
                )
            self.instance = Service(procedure=service.procedure, parameters=service.parameters)
        return str(chosen)
