from django.urls import path

from assurance.views import (
    certificates,
    charts,
    equipment,
    equipment_tests,
    guided_tests,
    overview,
    special_tests,
    thermometers,
)

_OF = "assurance/equipment/<int:pk>/"
_TEST = "assurance/<slug:owner>/<int:pk>/test/<slug:method>/"
_TRIAL = "assurance/tests/<int:pk>/"
_SITTING = "assurance/sittings/<int:pk>/"
_CERTIFICATE = "certificates/<int:pk>/"
_SPECIAL = "special-tests/<int:pk>/"

urlpatterns = [
    path("assurance/", overview.overview, name="assurance"),
    path("assurance/signals/", overview.edit_signals, name="edit_signals"),
    path("assurance/assessor/", overview.for_assessor, name="for_assessor"),
    path(_OF, equipment.detail, name="assurance_of"),
    path(f"{_OF}limit/<slug:parameter>/", equipment.edit_rule, name="edit_rule"),
    path(f"{_OF}history/<slug:parameter>/", equipment.history, name="parameter_history"),
    path(f"{_OF}review/<slug:parameter>/", equipment_tests.review, name="record_review"),
    path(f"{_OF}hold/", equipment.hold, name="hold_equipment"),
    path(f"{_OF}release/", equipment.release, name="release_equipment"),
    path(f"{_OF}reports/", equipment.affected_reports, name="affected"),
    path(f"{_OF}charts/", charts.control_charts, name="control_charts"),
    path(f"{_OF}charts/earlier/", charts.add_earlier, name="chart_earlier"),
    path(f"{_OF}charts/bump/", charts.mark, {"kind": "bump"}, name="chart_bump"),
    path(f"{_OF}charts/baseline/", charts.mark, {"kind": "baseline"}, name="chart_baseline"),
    path(f"{_OF}charts/leave-out/", charts.mark, {"kind": "exclusion"}, name="chart_exclusion"),
    path(f"{_OF}charts/take-back/", charts.mark, {"kind": "retraction"}, name="chart_retraction"),
    path("jobs/<int:pk>/assurance/", thermometers.of_job, name="assurance_of_job"),
    path(_TEST, equipment_tests.enter, name="enter_trial"),
    path(f"{_TEST}bench/", guided_tests.begin, name="begin_sitting"),
    path(_TRIAL, equipment_tests.detail, name="trial"),
    path(f"{_TRIAL}file/", equipment_tests.download, name="trial_file"),
    path(f"{_TRIAL}void/", equipment_tests.void, name="void_trial"),
    path(f"{_TRIAL}budgets/", equipment_tests.take_proposals, name="take_proposals"),
    path(f"{_TRIAL}register/", equipment_tests.enter_in_register, name="enter_in_register"),
    path(f"{_TRIAL}certificate/", certificates.prepare_for_cell, name="prepare_certificate"),
    path(_SITTING, guided_tests.detail, name="sitting"),
    path(f"{_SITTING}step/", guided_tests.take_step, name="take_step"),
    path(f"{_SITTING}abandon/", guided_tests.abandon, name="abandon_sitting"),
    path(_CERTIFICATE, certificates.detail, name="certificate"),
    path(f"{_CERTIFICATE}progress/", certificates.progress, name="certificate_progress"),
    path(f"{_CERTIFICATE}pdf/", certificates.download, name="certificate_pdf"),
    path(f"{_CERTIFICATE}approve/", certificates.approve, name="approve_certificate"),
    path(f"{_CERTIFICATE}withdraw/", certificates.withdraw, name="withdraw_certificate"),
    path("special-tests/", special_tests.listing, name="special_tests"),
    path("special-tests/new/", special_tests.enter_order, name="order_special_test"),
    path("orders/<int:pk>/special-test/", special_tests.add, name="add_special_test"),
    path(_SPECIAL, special_tests.detail, name="special_test"),
    path(f"{_SPECIAL}edit/", special_tests.edit, name="edit_special_test"),
    path(f"{_SPECIAL}report/", certificates.prepare_for_customer, name="prepare_test_report"),
    path(f"{_SPECIAL}ship/", special_tests.ship, name="ship_special_test"),
    path(f"{_SPECIAL}cancel/", special_tests.cancel, name="cancel_special_test"),
]
