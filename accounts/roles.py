"""Who may do what."""

from enum import Enum

from django.db import models


class Role(models.TextChoices):
    TECHNICIAN = "technician"
    SIGNATORY = "signatory"
    QUALITY_MANAGER = "quality_manager", "Quality manager"
    ADMINISTRATOR = "administrator"


class Permission(Enum):
    """Each value completes the refusal "You need the role of … to"."""

    VIEW = "see the laboratory's work"
    WORK = "log in, measure and ship thermometers"
    ANALYSE = "start an analysis"
    EVALUATE = "run a Monte Carlo evaluation"
    INTERRUPT = "hold, resume, cancel or reject a job"
    APPROVE = "approve reports and grant concessions"
    SET_STANDARDS = "change limits and the equipment register"
    CHECK = "test equipment and put it on hold"
    RELEASE = "release equipment, record reviews and set the programme"
    PREPARE = "prepare a certificate"
    PILOT = "pilot a comparison between laboratories"
    TEST_CONNECTIONS = "test the connection to an instrument"
    SET_SERVICES = "change services and fees"
    ADMINISTER = "manage users and the laboratory's settings"

    @property
    def roles(self) -> tuple[Role, ...]:
        return _ROLES[self]

    @property
    def who(self) -> str:
        """The roles that have this permission, in words: "technician or signatory"."""
        return " or ".join(str(role.label).lower() for role in self.roles)


_ROLES = {
    Permission.VIEW: tuple(Role),
    Permission.WORK: (Role.TECHNICIAN,),
    Permission.ANALYSE: (Role.TECHNICIAN, Role.SIGNATORY),
    Permission.EVALUATE: (Role.TECHNICIAN, Role.SIGNATORY, Role.QUALITY_MANAGER),
    Permission.INTERRUPT: (Role.TECHNICIAN, Role.SIGNATORY, Role.QUALITY_MANAGER),
    Permission.APPROVE: (Role.SIGNATORY,),
    Permission.SET_STANDARDS: (Role.QUALITY_MANAGER,),
    Permission.CHECK: (Role.TECHNICIAN, Role.QUALITY_MANAGER),
    Permission.RELEASE: (Role.QUALITY_MANAGER,),
    Permission.PREPARE: (Role.TECHNICIAN, Role.SIGNATORY, Role.QUALITY_MANAGER),
    Permission.PILOT: (Role.SIGNATORY, Role.QUALITY_MANAGER),
    Permission.TEST_CONNECTIONS: (Role.TECHNICIAN, Role.QUALITY_MANAGER),
    Permission.SET_SERVICES: (Role.QUALITY_MANAGER, Role.ADMINISTRATOR),
    Permission.ADMINISTER: (Role.ADMINISTRATOR,),
}
