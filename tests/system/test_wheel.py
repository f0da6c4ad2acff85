"""The built wheel holds all that the product needs."""

import subprocess
import sys

import requests

from tests.deploy import image
from tests.fleet_fixtures import good_recording
from tests.servers import Installation


def test_the_wheel_serves_the_demo_from_an_empty_folder(tmp_path, tmp_path_factory, demo_data):
    target, empty = image.installed(tmp_path_factory), tmp_path
    with Installation(empty, [sys.executable, target / "bin/fitcheck"], PYTHONPATH=str(target)) as site:
        where = [sys.executable, "-c", "import fitcheck, workers; print(fitcheck.__file__, workers.__file__)"]
        assert subprocess.check_output(where, cwd=empty, env=site.env, text=True).count(str(target)) == 2
        site.start_from(demo_data).serve("--demo")
        assert "Sign in" in requests.get(site.url).text
        assert "--fit" in requests.get(f"{site.url}/static/css/base.css").text
        dispatch = site.dispatch()
        assert (
            dispatch.result(dispatch.upload(dispatch.add_driver("a"), good_recording()))["verdict"] == "fit"
        )
