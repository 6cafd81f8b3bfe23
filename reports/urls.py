from django.urls import path

from reports import views

urlpatterns = [
    path("jobs/<int:pk>/review/", views.review, name="review"),
    path("documents/<int:pk>/", views.document, name="document"),
]
