from django.urls import path

from reports.views import check, documents, key, rechecks, review

urlpatterns = [
    path("jobs/<int:pk>/review/", review.review, name="review"),
    path("jobs/<int:pk>/packing-list/", documents.packing_list, name="packing_list"),
    path("jobs/<int:pk>/label/", documents.job_label, name="job_label"),
    path("jobs/<int:pk>/fees/", documents.fee_statement, name="fee_statement"),
    path("orders/<int:pk>/acceptance/", documents.acceptance_form, name="acceptance_form"),
    path("documents/<int:pk>/", documents.document, name="document"),
    path("documents/<int:pk>/<slug:kind>/", documents.document, name="document_as"),
    path("rechecks/", rechecks.overview, name="rechecks"),
    path("rechecks/<int:pk>/", rechecks.detail, name="recheck"),
    path("rechecks/<int:pk>/stand/", rechecks.let_stand, name="let_report_stand"),
    path("settings/key/", key.signing_key, name="signing_key"),
    path("check/<slug:token>/", check.check, name="check"),
]
