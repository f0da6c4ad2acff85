from django.urls import path

from fitcheck.server.pages.board import views as board
from fitcheck.server.pages.checks import check, driver, home

urlpatterns = [
    path("", home.home, name="home"),
    path("checks/new/", home.new_check, name="new-check"),
    path("checks/<uuid:check_id>/", check.check_page, name="check"),
    path("checks/<uuid:check_id>/decide/", check.decide_check, name="decide"),
    path("checks/<uuid:check_id>/comment/", check.comment_on_check, name="comment"),
    path("drivers/<uuid:driver_id>/", driver.driver_page, name="driver"),
    path("drivers/<uuid:driver_id>/baseline/", driver.change_driver_baseline, name="change-baseline"),
    path("drivers/<uuid:driver_id>/pin/", driver.reset_pin, name="reset-pin"),
    path("depots/", board.board, name="board-all"),
    path("depots/<uuid:depot_id>/", board.board, name="board"),
]
