from django.db import models
from django.utils import timezone


class Task(models.Model):
    """One piece of work for a worker. `background.queue` adds, claims and retries these rows."""

    class State(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    name = models.CharField(max_length=60)
    title = models.CharField(max_length=100)
    subject = models.CharField(max_length=60, db_index=True)  # a record's `audit.key`
    queue = models.CharField(max_length=60, blank=True)  # empty for the usual queue of its name
    arguments = models.JSONField(default=dict)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    created_at = models.DateTimeField(default=timezone.now)
    # For a waiting task, the earliest time to start. For a running one, when the worker's lease
    # runs out. For any other, when it ended.
    due_at = models.DateTimeField(default=timezone.now)
    lease = models.UUIDField(null=True)
    attempts = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["state", "due_at"])]

    def __str__(self) -> str:
        return f"{self.title} ({self.state})"


class Mail(models.Model):
    class State(models.TextChoices):
        WAITING = "waiting"
        SENT = "sent"
        KEPT = "kept", "Not sent"
        FAILED = "failed"

    created_at = models.DateTimeField(default=timezone.now)
    about = models.CharField(max_length=60, db_index=True)  # a record's `audit.key`
    to = models.EmailField(blank=True)
    subject = models.CharField(max_length=300)
    body = models.TextField()
    message_id = models.CharField(max_length=120)
    state = models.CharField(max_length=10, choices=State)
    note = models.TextField(blank=True)  # why the message has not been sent
    attempts = models.PositiveSmallIntegerField(default=0)
    sent_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.subject
