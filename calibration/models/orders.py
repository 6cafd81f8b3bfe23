"""Customers and their purchase orders."""

from django.db import models
from django.urls import reverse

from common.models import Versioned

PORTAL_OPEN_DAYS = 60  # after completion; NIST SP 250-81 section 3.7


class Customer(Versioned):
    name = models.CharField(max_length=200, unique=True)
    address = models.TextField(max_length=500)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("customer", args=[self.pk])


class Order(Versioned):
    """Items 5 to 9 of NIST SP 250-81 section 3.4. Items 1 to 4 are on each of its jobs."""

    customer = models.ForeignKey(Customer, models.PROTECT, related_name="orders")
    number = models.CharField("purchase order number", max_length=60)
    received_on = models.DateField("order received on")
    estimated_completion = models.DateField(
        null=True, blank=True, help_text="If left empty, the usual turnaround from today."
    )
    report_name = models.CharField(
        "name on the report", max_length=200, blank=True, help_text="If not the customer's own."
    )
    contact_name = models.CharField("technical contact", max_length=120)
    contact_email = models.EmailField("contact's e-mail", blank=True)
    contact_phone = models.CharField("contact's phone", max_length=60, blank=True)
    return_address = models.TextField(
        max_length=500, blank=True, help_text="If not the customer's own."
    )
    shipping_method = models.CharField(max_length=120, help_text="The carrier, or “collected”.")
    shipping_account = models.CharField("shipping account number", max_length=60, blank=True)
    insurance = models.CharField(
        "shipping insurance", max_length=120, blank=True, help_text="The value to insure, if any."
    )
    portal_username = models.CharField(max_length=40, unique=True, editable=False)
    portal_password = models.CharField(max_length=200, editable=False)  # a hash

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint("customer", "number", name="one_order_per_number")]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("order", args=[self.pk])

    @property
    def ship_to(self) -> str:
        return self.return_address or f"{self.customer.name}\n{self.customer.address}"
