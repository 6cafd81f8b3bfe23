from django.urls import path

from desk import calculator, import_views, search

urlpatterns = [
    path("search/", search.search, name="search"),
    path("convert/", calculator.convert, name="convert"),
    path("import/", import_views.overview, name="imports"),
    path("import/records/<slug:kind>/", import_views.records, name="import_records"),
    path("import/equipment/<slug:kind>/", import_views.equipment, name="import_equipment"),
    path("import/<int:pk>/file/", import_views.download, name="download_import"),
]
