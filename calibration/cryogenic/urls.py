from django.urls import path

from calibration.cryogenic import views

urlpatterns = [
    path("jobs/<int:pk>/cold/", views.record, name="record_cold"),
    path("jobs/<int:pk>/self-heating/", views.record_heating, name="record_heating"),
    path("bench/cryostat/", views.start, name="start_cryostat"),
]
