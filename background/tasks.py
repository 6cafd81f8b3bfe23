"""The only two Celery tasks. Everything else is a row that `run` carries out."""

from celery import shared_task

from background import mail, queue

run = shared_task(name="background.run")(queue.run)
sweep = shared_task(name="background.sweep")(queue.sweep)

queue.handler("background.send_mail")(mail.send)
