from django.urls import path

from instruments import instrument_views, views

urlpatterns = [
    path("equipment/", views.register, name="register"),
    path("equipment/drivers/", instrument_views.choose_driver, name="choose_driver"),
    path("equipment/drivers/<slug:driver>/add/", instrument_views.add, name="add_instrument"),
    path(
        "equipment/instrument/<int:pk>/test/",
        instrument_views.test_connection,
        name="test_connection",
    ),
    path("equipment/<slug:kind>/new/", views.edit, name="add_equipment"),
    path("equipment/<slug:kind>/<int:pk>/", views.detail, name="equipment"),
    path("equipment/<slug:kind>/<int:pk>/edit/", views.edit, name="edit_equipment"),
]
