from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from common.models import Versioned
from thermometry.uncertainty import Budget


class BudgetVersion(Versioned):
    """One version of a budget. It is a draft until it is approved, and never changes after."""

    # A cell or a bridge. With none, it is for every bridge that has no budget of its own.
    subject = models.ForeignKey("Equipment", models.PROTECT, null=True, related_name="budgets")
    number = models.PositiveIntegerField()
    contents = models.JSONField()
    note = models.TextField(blank=True)
    approver = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    approver_name = models.CharField(max_length=200, blank=True)
    approved_at = models.DateTimeField(null=True)
    in_force_on = models.DateField(null=True)

    class Meta:
        ordering = ["-number"]

    def __str__(self) -> str:
        return f"Budget of {self.subject or 'the measuring system'}, version {self.number}"

    def get_absolute_url(self) -> str:
        return f"{reverse('budget', args=[self.subject_id or 0])}?number={self.number}"

    @property
    def budget(self) -> Budget:
        return Budget.from_json(self.contents)

    @classmethod
    def in_force(cls, subject: Any) -> "BudgetVersion | None":
        """The version that was approved last, of those that have come into force."""
        started = cls.objects.filter(subject=subject, in_force_on__lte=timezone.localdate())
        return started.order_by("-approved_at", "-number").first()

    @classmethod
    def draft(cls, subject: Any) -> "BudgetVersion | None":
        return cls.objects.filter(subject=subject, approved_at=None).first()
