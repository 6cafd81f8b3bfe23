from django.urls import path

from calibration.observations import views

urlpatterns = [
    path("jobs/<int:pk>/observations/set-aside/", views.set_aside, name="set_observations_aside"),
    path("observations/<int:pk>/file/", views.download, name="download_observation"),
    path("scans/<int:pk>/record/", views.book_scan, name="book_scan"),
]
