from django.urls import path

from fitcheck.server.ops.demo.views import sample

urlpatterns = [path("samples/<str:name>", sample, name="sample")]
