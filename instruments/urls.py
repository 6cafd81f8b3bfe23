from django.urls import path

from instruments import bench_views, budget_views, furnace_views, instrument_views, views
from instruments.scanning import views as scan_views

urlpatterns = [
    path("budgets/<int:pk>/", budget_views.detail, name="budget"),
    path("budgets/<int:pk>/edit/", budget_views.edit, name="edit_budget"),
    path("budgets/<int:pk>/import/", budget_views.import_file, name="import_budget"),
    path("budgets/<int:pk>/export/<slug:kind>/", budget_views.export, name="export_budget"),
    path("budgets/<int:pk>/approve/", budget_views.approve, name="approve_budget"),
    path("budgets/<int:pk>/discard/", budget_views.discard, name="discard_budget"),
    path("equipment/", views.register, name="register"),
    path("equipment/benches/new/", bench_views.edit_bench, name="add_bench"),
    path("equipment/benches/<int:pk>/", bench_views.edit_bench, name="edit_bench"),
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
    path("equipment/cell/<int:pk>/checklist/", furnace_views.checklist, name="checklist"),
    path("firings/<int:pk>/", furnace_views.firing_detail, name="firing"),
    path("firings/<int:pk>/control/", furnace_views.control_firing, name="control_firing"),
    path("runs/<int:pk>/", bench_views.run_detail, name="run"),
    path("runs/<int:pk>/progress/", bench_views.run_progress, name="run_progress"),
    path("runs/<int:pk>/control/", bench_views.control_run, name="control_run"),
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
