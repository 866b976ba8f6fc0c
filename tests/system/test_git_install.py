import pytest

from tests.system.installing import CHECKOUT, pip, run_installed
from tests.system.tutorials import follow


def test_installed_from_git_it_makes_a_cluster_and_runs_a_tutorial_and_the_demo(
    tmp_path, monkeypatch
):
    if not (CHECKOUT / ".git").exists():
        pytest.skip("this is not a git checkout")
    monkeypatch.setenv("CATCHGRID_HOME", str(tmp_path / "home"))
    site = tmp_path / "site"
    pip("install", "--target", site, f"git+{CHECKOUT.as_uri()}")
    try:
        assert follow("logbook-index.md", tmp_path, site) == []
        run_installed(site, "demo", "--only", "cpue")
        shown = run_installed(site, "sql", "SELECT DISTINCT kind, status FROM pub.runs")
    finally:
        run_installed(site, "db", "stop")
    assert shown.split() == ["kind,status", "cpue,finished"]
