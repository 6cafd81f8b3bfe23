from django.urls import include, path

from triplepoint import first_run, health, status

urlpatterns = [
    path("health", health.health, name="health"),
    path("first-run/", first_run.first_run, name="first_run"),
    path("status/", status.status, name="status"),
    path("status/tasks/<int:pk>/retry/", status.retry, name="retry_task"),
    path("", include("accounts.urls")),
    path("", include("background.urls")),
    path("", include("instruments.urls")),
    path("", include("calibration.urls")),
    path("", include("reports.urls")),
    path("", include("assurance.urls")),
    path("", include("interlaboratory.urls")),
    path("", include("portal.urls")),
    path("", include("desk.urls")),
    path("", include("api.urls")),
]
