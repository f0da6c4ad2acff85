from django.contrib.auth.views import LogoutView
from django.urls import path

from fitcheck.server.pages.accounts import signing_in, single_sign_on, two_factor, views

urlpatterns = [
    path("login/", signing_in.SignIn.as_view(), name="login"),
    path("login/code/", signing_in.second_step, name="login-code"),
    path("login/sso/", single_sign_on.start, name="sso-start"),
    path("login/sso/return/<slug:slug>/", single_sign_on.come_back, name="sso-return"),
    path("login/sso/invitation/<token>/", single_sign_on.invitation, name="sso-invitation"),
    path("account/sso/", single_sign_on.own_link, name="sso-link"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("account/", views.Account.as_view(), name="account"),
    path("account/language/", views.own_language, name="own-language"),
    path("account/pin/", views.own_pin, name="own-pin"),
    path("account/two-step/", two_factor.turn_on, name="two-factor-on"),
    path("account/two-step/off/", two_factor.turn_off, name="two-factor-off"),
    path("account/two-step/reset/<uuid:user_id>/", two_factor.reset, name="two-factor-reset"),
    path("password/", views.forgotten, name="password-forgotten"),
    path("password/<uidb64>/<token>/", views.SetPassword.as_view(), name="password-set"),
]
