from django.urls import path

from instruments.views import benches, budgets, equipment, furnaces, instruments
from instruments.views import scans as scan_views

urlpatterns = [
    path("budgets/<int:pk>/", budgets.detail, name="budget"),
    path("budgets/<int:pk>/edit/", budgets.edit, name="edit_budget"),
    path("budgets/<int:pk>/import/", budgets.import_file, name="import_budget"),
    path("budgets/<int:pk>/export/<slug:kind>/", budgets.export, name="export_budget"),
    path("budgets/<int:pk>/approve/", budgets.approve, name="approve_budget"),
    path("budgets/<int:pk>/discard/", budgets.discard, name="discard_budget"),
    path("equipment/", equipment.register, name="register"),
    path("equipment/benches/new/", benches.edit_bench, name="add_bench"),
    path("equipment/benches/<int:pk>/", benches.edit_bench, name="edit_bench"),
    path("equipment/emf-benches/new/", scan_views.edit_bench, name="add_emf_bench"),
    path("equipment/emf-benches/<int:pk>/", scan_views.bench_detail, name="emf_bench"),
    path("equipment/emf-benches/<int:pk>/edit/", scan_views.edit_bench, name="edit_emf_bench"),
    path(
        "equipment/emf-benches/<int:pk>/corrections/",
        scan_views.measure_corrections,
        name="measure_corrections",
    ),
    path("scans/<int:pk>/", scan_views.detail, name="scan"),
    path("scans/<int:pk>/progress/", scan_views.progress, name="scan_progress"),
    path("scans/<int:pk>/control/", scan_views.control_scan, name="control_scan"),
    path("equipment/cell/<int:pk>/checklist/", furnaces.checklist, name="checklist"),
    path("firings/<int:pk>/", furnaces.firing_detail, name="firing"),
    path("firings/<int:pk>/control/", furnaces.control_firing, name="control_firing"),
    path("runs/<int:pk>/", benches.run_detail, name="run"),
    path("runs/<int:pk>/progress/", benches.run_progress, name="run_progress"),
    path("runs/<int:pk>/control/", benches.control_run, name="control_run"),
    path("equipment/drivers/", instruments.choose_driver, name="choose_driver"),
    path("equipment/drivers/<slug:driver>/add/", instruments.add, name="add_instrument"),
    path(
        "equipment/instrument/<int:pk>/test/",
        instruments.test_connection,
        name="test_connection",
    ),
    path("equipment/<slug:kind>/new/", equipment.edit, name="add_equipment"),
    path("equipment/<slug:kind>/<int:pk>/", equipment.detail, name="equipment"),
    path("equipment/<slug:kind>/<int:pk>/edit/", equipment.edit, name="edit_equipment"),
]
