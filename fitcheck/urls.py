from django.urls import include, path

from fitcheck.server.ops.views import authority_certificate, healthz, metrics, readyz

handler500 = "fitcheck.server.pages.errors.failed_page"

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("readyz", readyz, name="readyz"),
    path("metrics", metrics, name="metrics"),
    path("authority.crt", authority_certificate, name="authority"),
    path("", include("fitcheck.server.pages.accounts.urls")),
    path("api/v1/", include("fitcheck.server.api.urls")),
    path("", include("fitcheck.server.pages.checks.urls")),
    path("", include("fitcheck.server.pages.tablet.urls")),
    path("", include("fitcheck.server.pages.physiology.urls")),
    path("", include("fitcheck.server.pages.trends.urls")),
    path("", include("fitcheck.server.pages.planning.urls")),
    path("fleet/", include("fitcheck.server.pages.office.urls")),
    path("", include("fitcheck.server.pages.audit.urls")),
    path("", include("fitcheck.server.pages.webhooks.urls")),
    path("", include("fitcheck.server.pages.connections.urls")),
    path("", include("fitcheck.server.pages.learning.urls")),
    path("", include("fitcheck.server.pages.drives.urls")),
    path("", include("fitcheck.server.pages.privacy.urls")),
    path("", include("fitcheck.server.ops.demo.urls")),
]
