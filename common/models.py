"""Bases for records that are edited, and for records that never are."""

from typing import Any, NoReturn, TypeVar

from django.db import models

_Model = TypeVar("_Model", bound=models.Model)


class Versioned(models.Model):
    """A record whose `version` rises with every change, which is how a stale page is noticed."""

    version = models.PositiveIntegerField(default=0, editable=False)

    class Meta:
        abstract = True


class Confirmable(models.Model):
    """A record that starts as a published example. No report is approved on it until confirmed."""

    confirmed_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        abstract = True


class ImmutableError(RuntimeError):
    pass


class ImmutableQuerySet(models.QuerySet[_Model]):
    def update(self, **kwargs: Any) -> NoReturn:
        raise ImmutableError(f"a {self.model._meta.verbose_name} is never changed")

    def delete(self) -> NoReturn:
        raise ImmutableError(f"a {self.model._meta.verbose_name} is never deleted")


class Immutable(models.Model):
    """A record that can be added, but never changed or deleted."""

    objects = ImmutableQuerySet.as_manager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise ImmutableError(f"a {self._meta.verbose_name} is never changed")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise ImmutableError(f"a {self._meta.verbose_name} is never deleted")
