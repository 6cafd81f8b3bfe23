from django.urls import path

from calibration.thermocouple import views

urlpatterns = [
    path("jobs/<int:pk>/thermocouple/anneal/", views.record_anneal, name="record_couple_anneal"),
    path("jobs/<int:pk>/thermocouple/emf/", views.record_emf, name="record_emf"),
    path("check-thermocouples/<int:pk>/emf/", views.record_check_emf, name="record_check_emf"),
    path("bench/emf/", views.measure_emf, name="measure_emf"),
    path("orders/<int:pk>/lot/", views.lot, name="lot"),
]
