"""E-mail. A message is stored with the change that it announces, and a task sends it later."""

import re
import smtplib
from datetime import timedelta
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import format_datetime, make_msgid

from django.conf import settings
from django.db import models, transaction
from django.utils import timezone

from accounts import audit
from accounts.models import Laboratory, User
from accounts.roles import Permission
from background import queue, smtp
from background.models import Mail
from common.refusals import Refusal

RETRY_AFTER_MINUTES = (1, 5, 15, 60, 240, 720)


def write(to: str, subject: str, body: str, about: models.Model) -> Mail:
    """Store a message, and queue it if it can be sent."""
    mail = Mail(
        to=to,
        subject=re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", subject).strip()[:300],
        body=body,
        about=audit.key(about),
        message_id=make_msgid(domain="triplepoint.invalid"),
    )
    _queue_or_keep(mail)
    return mail


@audit.exclusive()
def send_again(mail: Mail, to: str, user: User) -> None:
    user.require(Permission.INTERRUPT)
    mail.refresh_from_db()
    if mail.state not in (Mail.State.KEPT, Mail.State.FAILED):
        raise Refusal(f"This message is {mail.state} already.")
    mail.to = to
    mail.attempts = 0
    _queue_or_keep(mail)
    if mail.state == Mail.State.KEPT:
        raise Refusal(mail.note)
    audit.record(user, "mail.queued", mail, f"Queued again for {to}: {mail}")


def _why_not_sendable(mail: Mail) -> str:
    laboratory = Laboratory.objects.get()
    if laboratory.is_demonstration:
        return "A demonstration laboratory sends no mail."
    if not settings.SMTP_URL:
        return "No mail server is set."
    if not (settings.MAIL_FROM or laboratory.email):
        return "The laboratory has no e-mail address to send from."
    if not mail.to:
        return "The order has no e-mail address."
    return ""


def _queue_or_keep(mail: Mail, after: timedelta = timedelta(0)) -> None:
    """Queue the message to be sent `after` a delay, or keep it with a note of why it cannot be."""
    if reason := _why_not_sendable(mail):
        mail.state = Mail.State.KEPT
        mail.note = reason
        mail.save()
        return
    mail.state = Mail.State.WAITING
    if not after:  # a delayed retry keeps the note of the attempt that failed
        mail.note = ""
    mail.save()
    queue.enqueue("background.send_mail", "Sending mail", mail, after=after, mail_id=mail.pk)


def send(mail_id: int) -> None:
    """The task that sends a message. If it dies just after, its repeat has the same Message-ID."""
    mail = Mail.objects.get(pk=mail_id)
    if mail.state != Mail.State.WAITING:
        return
    if _why_not_sendable(mail):
        _queue_or_keep(mail)
        return
    mail.attempts += 1
    try:
        smtp.deliver(_composed(mail), settings.SMTP_URL)
    except (OSError, ValueError, smtplib.SMTPException) as error:
        mail.note = f"Attempt {mail.attempts} failed: {error}"[:500].replace("\0", "")
        if mail.attempts <= len(RETRY_AFTER_MINUTES):
            with transaction.atomic():
                _queue_or_keep(mail, timedelta(minutes=RETRY_AFTER_MINUTES[mail.attempts - 1]))
            return
        mail.state = Mail.State.FAILED
    else:
        mail.state = Mail.State.SENT
        mail.note = ""
        mail.sent_at = timezone.now()
    mail.save()


def _composed(mail: Mail) -> EmailMessage:
    laboratory = Laboratory.objects.get()
    message = EmailMessage()
    name = _without_encoded_words(" ".join(laboratory.name.split()))
    message["From"] = Address(name, addr_spec=settings.MAIL_FROM or laboratory.email)
    message["To"] = Address(addr_spec=mail.to)
    if laboratory.email:
        message["Reply-To"] = Address(addr_spec=laboratory.email)
    message["Subject"] = _without_encoded_words(mail.subject)
    message["Date"] = format_datetime(mail.created_at)
    message["Message-ID"] = mail.message_id
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(mail.body, cte="quoted-printable")
    return message


def _without_encoded_words(text: str) -> str:
    """In a header, "=?" starts an encoded word (RFC 2047), which could decode to a line break."""
    return text.replace("=?", "= ?")
