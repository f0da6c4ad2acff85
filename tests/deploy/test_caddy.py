"""The Caddy recipe, on loopback, with Caddy's internal authority in place of a public one."""

import shutil
from pathlib import Path

import pytest
import requests

from tests.servers import Installation, Process, free_port

RECIPE = Path(__file__).parents[2] / "deploy" / "caddy" / "Caddyfile"
# Nothing leaves loopback, and the system's trust store is left alone.
CONFINED = "{\nadmin off\nlocal_certs\nskip_install_trust\nauto_https disable_redirects\n"


@pytest.mark.skipif(not shutil.which("caddy"), reason="needs caddy")
def test_a_form_is_accepted_through_caddy_and_no_link_is_logged(tmp_path, migrated):
    site = f"localhost:{free_port()}"
    url, root = f"https://{site}", tmp_path / ".local/share/caddy/pki/authorities/local/root.crt"
    with Installation(tmp_path, FITCHECK_URL=url).start_from(migrated) as installation:
        recipe = RECIPE.read_text().replace("{\n", CONFINED, 1)
        recipe = recipe.replace("fit.example.org {", f"{site} {{\nbind 127.0.0.1")
        (tmp_path / "Caddyfile").write_text(recipe.replace(":8000", f":{installation.port}"))
        caddy = Process([shutil.which("caddy"), "run"], tmp_path, env={"HOME": str(tmp_path)})
        installation.processes.append(caddy)
        caddy.wait_until(
            lambda: requests.get(f"{url}/password/x/hush/", verify=root).status_code == 502, [OSError]
        )
        installation.serve()
        page = requests.get(f"{url}/login/", verify=root, allow_redirects=False)
        assert "max-age" in page.headers["Strict-Transport-Security"]
        form = {"csrfmiddlewaretoken": page.cookies["csrftoken"]}
        sent = requests.post(page.url, form, cookies=dict(page.cookies), headers={"Origin": url}, verify=root)
        assert sent.status_code == 200
        assert "hush" not in caddy.log.read_text()
