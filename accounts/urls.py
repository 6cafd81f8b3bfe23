from django.urls import path

from accounts import views

urlpatterns = [
    path("sign-in/", views.sign_in, name="sign_in"),
    path("sign-out/", views.sign_out, name="sign_out"),
    path("password/", views.change_password, name="change_password"),
    path("users/", views.user_list, name="users"),
    path("users/new/", views.edit_user, name="add_user"),
    path("users/<int:pk>/", views.edit_user, name="edit_user"),
    path("settings/laboratory/", views.edit_laboratory, name="edit_laboratory"),
    path("audit/", views.audit_trail, name="audit_trail"),
]
