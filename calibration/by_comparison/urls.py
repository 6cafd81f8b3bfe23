from django.urls import path

from calibration.by_comparison import views

urlpatterns = [
    path("jobs/<int:pk>/comparison/", views.record_comparison, name="record_comparison"),
    path("bench/comparison/", views.start_comparison, name="start_comparison"),
]
