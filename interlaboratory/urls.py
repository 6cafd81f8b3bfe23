from django.urls import path, re_path

from interlaboratory.views import participant, pilot, reports, results

_ONE = "comparisons/<int:pk>/"
_REPORT = "comparison-reports/<int:pk>/"
_GUEST = "participate/<slug:token>/"
_TABLE = "tables/<slug:key>.<slug:kind>"
_WAY = r"stays/(?P<pk>[0-9]{1,9})/(?P<way>form|workbook)/$"

urlpatterns = [
    path("comparisons/", pilot.listed, name="comparisons"),
    path("comparisons/new/", pilot.set_up, name="set_up_comparison"),
    path(_ONE, pilot.detail, name="comparison"),
    path(f"{_ONE}edit/", pilot.edit, name="edit_comparison"),
    path(f"{_ONE}links/", pilot.edit_tables, name="edit_comparison_tables"),
    path(f"{_ONE}thermometers/new/", pilot.edit_artefact, name="add_artefact"),
    path(f"{_ONE}thermometers/<int:part_id>/", pilot.edit_artefact, name="edit_artefact"),
    path(f"{_ONE}laboratories/new/", pilot.edit_participant, name="add_participant"),
    path(f"{_ONE}laboratories/<int:part_id>/", pilot.edit_participant, name="edit_participant"),
    path(f"{_ONE}laboratories/<int:part_id>/link/", pilot.send_link, name="send_participant_link"),
    path(f"{_ONE}stays/new/", pilot.edit_stay, name="add_stay"),
    path(f"{_ONE}stays/<int:part_id>/", pilot.edit_stay, name="edit_stay"),
    path(f"{_ONE}import/", pilot.import_results, name="import_comparison"),
    path(f"{_ONE}exclude/", pilot.exclude, name="exclude_result"),
    path(f"{_ONE}template/", results.template, name="comparison_template"),
    path(f"{_ONE}analysis/", reports.analysis, name="comparison_analysis"),
    path(f"{_ONE}{_TABLE}", reports.table, name="comparison_table"),
    path(f"{_ONE}reports/new/", reports.prepare, name="prepare_comparison_report"),
    path("stays/<int:pk>/", results.detail, name="stay"),
    re_path(f"^{_WAY}", results.enter, name="enter_stay"),
    path("stays/<int:pk>/job/", results.take_from_job, name="take_from_job"),
    path("submissions/<int:pk>/file/", results.download, name="download_submission"),
    path(_REPORT, reports.detail, name="comparison_report"),
    path(f"{_REPORT}{_TABLE}", reports.frozen_table, name="comparison_report_table"),
    path(f"{_REPORT}approve/", reports.approve, name="approve_comparison_report"),
    path(f"{_REPORT}release/", reports.release, name="release_comparison_report"),
    path(_GUEST, participant.home, name="participant_home"),
    path(f"{_GUEST}template/", participant.template, name="participant_template"),
    re_path(
        rf"^participate/(?P<token>[-\w]+)/{_WAY}", participant.submit, name="participant_submit"
    ),
    path(f"{_GUEST}stays/<int:pk>/dates/", participant.dates, name="participant_dates"),
    path(f"{_GUEST}reports/<int:pk>/", participant.report, name="participant_report"),
    path(f"{_GUEST}reports/<int:pk>/{_TABLE}", participant.table, name="participant_table"),
]
