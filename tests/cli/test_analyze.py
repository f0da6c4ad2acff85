import json
import subprocess
import sys

import numpy as np
import pytest

from fitcheck.cli import main
from fitcheck.simulator import csv_file, noise_file, simulate

REST = simulate(rate_hz=250)


@pytest.fixture
def good(tmp_path):
    path = tmp_path / "good.csv"
    path.write_bytes(csv_file(REST))
    return str(path)


def modules_after(code):
    code += "; import sys; print(*{name.split('.')[0] for name in sys.modules})"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    return set(done.stdout.splitlines()[-1].split())


def test_each_file_gets_a_line_in_order_and_any_failure_sets_the_status(good, tmp_path, capsys):
    (tmp_path / "noise.csv").write_bytes(noise_file())
    files = [str(tmp_path / "absent.csv"), str(tmp_path / "noise.csv"), good]
    assert main(["analyze", "--json", *files]) == 1
    lines = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    assert [line["file"] for line in lines] == files
    assert [line["status"] for line in lines] == ["unreadable", "unusable", "ok"]


def test_people_get_labelled_values(good, capsys):
    assert main(["analyze", good]) == 0
    heading, *rows = capsys.readouterr().out.splitlines()
    assert heading == f"{good}: ok"
    (heart_rate,) = (row.split()[2:] for row in rows if "Heart rate" in row)
    assert (float(heart_rate[0]), heart_rate[1]) == (
        pytest.approx(60_000 / REST.rr_ms.mean(), abs=0.3),
        "bpm",
    )


def test_a_files_name_cannot_steer_the_terminal(capsys):
    assert main(["analyze", "a\x1b[2J\udcff.csv"]) == 1
    assert capsys.readouterr().out.startswith("a?[2J?.csv: unreadable")


def test_flags_supply_what_a_bare_table_lacks(tmp_path, capsys):
    path = tmp_path / "bare.csv"
    np.savetxt(path, np.column_stack([REST.ppg, REST.ecg]), fmt="%.4f", delimiter=",")
    assert main(["analyze", str(path)]) == 1
    assert main(["analyze", str(path), "--json", "--rate", "250", "--signal", "ecg", "--channel", "2"]) == 0
    assert json.loads(capsys.readouterr().out.splitlines()[-1])["signals"] == ["ecg"]


@pytest.mark.parametrize("rate", ["0", "-5", "nan", "inf", "fast"])
def test_an_impossible_rate_is_a_usage_error(good, rate, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["analyze", good, "--rate", rate])
    assert "above zero" in capsys.readouterr().err


def test_analyze_loads_neither_django_nor_scipy(good):
    loaded = modules_after(f"from fitcheck.cli import main; assert main(['analyze', {good!r}]) == 0")
    assert "numpy" in loaded
    assert not loaded & {"django", "scipy", "sklearn", "statsmodels", "celery", "pandas"}


def test_importing_the_package_loads_nothing_heavy():
    assert not modules_after("import fitcheck") & {"numpy", "scipy", "django"}
