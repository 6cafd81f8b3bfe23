from django.urls import path

from instruments import views

urlpatterns = [
    path("equipment/", views.register, name="register"),
    path("equipment/<slug:kind>/new/", views.edit, name="add_equipment"),
    path("equipment/<slug:kind>/<int:pk>/", views.detail, name="equipment"),
    path("equipment/<slug:kind>/<int:pk>/edit/", views.edit, name="edit_equipment"),
]
