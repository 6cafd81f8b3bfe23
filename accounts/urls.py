from django.urls import path

from accounts.views import laboratory, own, trail, users

urlpatterns = [
    path("sign-in/", own.sign_in, name="sign_in"),
    path("sign-out/", own.sign_out, name="sign_out"),
    path("password/", own.change_password, name="change_password"),
    path("one-time-codes/", own.one_time_codes, name="one_time_codes"),
    path("users/", users.user_list, name="users"),
    path("users/new/", users.edit_user, name="add_user"),
    path("users/<int:pk>/", users.edit_user, name="edit_user"),
    path("users/<int:pk>/unlock/", users.unlock, name="unlock_user"),
    path("users/<int:pk>/stop-codes/", users.stop_codes, name="stop_codes"),
    path("settings/laboratory/", laboratory.edit_laboratory, name="edit_laboratory"),
    path("settings/reports/", laboratory.edit_report_settings, name="edit_report_settings"),
    path("settings/access/", laboratory.edit_access, name="edit_access"),
    path("settings/logo.png", laboratory.show_logo, name="logo"),
    path("audit/", trail.audit_trail, name="audit_trail"),
    path("audit/export/", trail.export, name="export_audit_trail"),
]
