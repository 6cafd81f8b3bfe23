"""Handing one message to the mail server that a URL names."""

import smtplib
import ssl
from email.message import EmailMessage
from urllib.parse import unquote, urlsplit

_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
_TIMEOUT_S = 20


def deliver(message: EmailMessage, url: str) -> None:
    server = urlsplit(url)
    if server.scheme not in _PORTS or not server.hostname:
        raise ValueError("the mail server must be given as smtp://, smtp+starttls:// or smtps://")
    port = server.port or _PORTS[server.scheme]
    connection: smtplib.SMTP
    if server.scheme == "smtps":
        context = ssl.create_default_context()
        connection = smtplib.SMTP_SSL(server.hostname, port, timeout=_TIMEOUT_S, context=context)
    else:
        connection = smtplib.SMTP(server.hostname, port, timeout=_TIMEOUT_S)
    with connection:
        if server.scheme == "smtp+starttls":
            connection.starttls(context=ssl.create_default_context())
        if server.username:
            connection.login(unquote(server.username), unquote(server.password or ""))
        connection.send_message(message)
