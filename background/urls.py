from django.urls import path

from background import views

urlpatterns = [
    path("mail/", views.mail_list, name="mail"),
    path("mail/<int:pk>/send/", views.send_again, name="send_mail"),
]
