from django.apps import AppConfig


class PagesConfig(AppConfig):
    name = "fitcheck.server.pages"
    label = "web"
