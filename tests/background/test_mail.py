"""Mail, through a real SMTP server on loopback."""

import email
import email.policy
import socket
from datetime import timedelta

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.urls import reverse
from django.utils import timezone

from accounts.models import Laboratory
from background import queue
from background.models import Mail, Task
from calibration.models import Order
from calibration.workflow import interruptions, logout, orders
from tests.helpers.laboratory import refused


class Server:
    def __init__(self):
        self.received, self.refusals, self.logins = [], 0, []

    async def handle_DATA(self, server, session, envelope):
        if self.refusals:
            self.refusals -= 1
            return "451 Try again later"
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.received.append((envelope.rcpt_tos, message))
        return "250 OK"

    def admit(self, server, session, envelope, mechanism, given):
        self.logins.append((given.login, given.password))
        return AuthResult(success=True)


@pytest.fixture
def server(lab, settings):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = Server()
    controller = Controller(
        server, "127.0.0.1", port, authenticator=server.admit, auth_require_tls=False
    )
    controller.start()
    settings.SMTP_URL = f"smtp://lab:p%40ss@127.0.0.1:{port}"
    Laboratory.objects.update(email="lab@laboratory.example", public_url="https://lab.example")
    yield server
    controller.stop()


def send_due():
    for task in Task.objects.filter(name="background.send_mail", state="waiting"):
        queue.run(task.pk)


def job_of(lab, serial=None, **order_fields):
    order = lab.order()
    Order.objects.update(contact_email="desk@customer.example", **order_fields)
    order.refresh_from_db()
    thermometer = lab.thermometer(serial)
    orders.order_calibration(order, thermometer, lab.request("33290C"), lab.technician)
    return lab.log_in(thermometer)


def test_the_customer_hears_of_each_event_and_of_no_reason(lab, server):
    job = job_of(lab)
    interruptions.hold(job, "An internal remark.", lab.technician)
    with refused("on hold already"):
        interruptions.hold(job, "Again.", lab.technician)
    interruptions.reject(job, "An internal remark.", lab.technician)
    lab.work(job)
    logout.ship(job, lab.today, "Courier", "T-77", lab.technician)
    assert server.received == []
    send_due()
    send_due()

    events = [message["Subject"].partition(":")[0] for _, message in server.received]
    assert events == [
        "Order accepted",
        "Calibration on hold",
        "Thermometer rejected",
        "Thermometer shipped",
    ]
    bodies = [message.get_content() for _, message in server.received]
    assert f"Estimated completion: {lab.today + timedelta(42)}" in bodies[0]
    assert "https://lab.example/portal/" in bodies[0]
    assert "T-77" in bodies[3]
    for private in ("internal remark", lab.portal_password):
        assert private not in "".join(bodies)
    assert set(server.logins) == {(b"lab", b"p@ss")}


def test_users_text_adds_no_header(lab, server):
    hostile = "Å <b>{{ 7 }}</b>\r\nBcc: x@elsewhere.example\u2028=?utf-8?q?=0AX:_1?="
    Laboratory.objects.update(name=hostile)
    job_of(lab, hostile, contact_name=hostile)
    send_due()
    ((recipients, message),) = server.received
    assert recipients == ["desk@customer.example"]
    assert (message["Bcc"], message["X"], message.get_content_type()) == (None, None, "text/plain")
    one_line = "Å <b>{{ 7 }}</b> Bcc: x@elsewhere.example = ?utf-8?q?=0AX:_1?="
    assert message["Subject"].endswith(one_line)
    assert [each.addr_spec for each in message["From"].addresses] == ["lab@laboratory.example"]
    assert "Dear Å <b>{{ 7 }}</b>" in message.get_content()


def test_it_is_retried_for_a_day_and_then_by_hand(lab, server):
    server.refusals = 7
    job_of(lab)
    waits_minutes = []
    for _ in range(7):
        send_due()
        for task in Task.objects.filter(state="waiting"):
            waits_minutes.append(round((task.due_at - timezone.now()) / timedelta(minutes=1)))
        send_due()
        Task.objects.filter(state="waiting").update(due_at=timezone.now())
    mail = Mail.objects.get()
    assert (waits_minutes, mail.state) == ([1, 5, 15, 60, 240, 720], "failed")
    client = lab.client(lab.technician)
    assert "Try again later" in client.get(reverse("mail")).text
    client.post(reverse("send_mail", args=[mail.pk]), {"to": "other@customer.example"})
    send_due()
    assert [to for to, _ in server.received] == [["other@customer.example"]]


def test_starttls_is_never_skipped(lab, server, settings):
    settings.SMTP_URL = settings.SMTP_URL.replace("smtp:", "smtp+starttls:")
    job_of(lab)
    send_due()
    assert (server.received, server.logins) == ([], [])
    assert "STARTTLS" in Mail.objects.get().note


def test_with_no_server_it_is_kept_for_staff(lab):
    job = job_of(lab)
    assert not Task.objects.exists()
    for url in (reverse("mail"), job.order.get_absolute_url()):
        page = lab.client(lab.manager).get(url).text
        assert "We have accepted your order." in page
        assert "No mail server is set." in page
