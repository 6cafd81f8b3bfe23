from django.urls import path

from portal import calculator, views

urlpatterns = [
    path("calculator/", calculator.calculator, name="calculator"),
    path("portal/", views.status, name="portal"),
    path("portal/reports/<int:pk>/<slug:kind>/", views.download, name="portal_download"),
    path("portal/tests/<int:pk>/", views.download_test_report, name="portal_test_report"),
    path("portal/sign-out/", views.sign_out, name="portal_sign_out"),
]
