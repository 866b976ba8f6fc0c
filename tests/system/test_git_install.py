import pytest

from tests.system.installing import CHECKOUT, pip, run_installed


def test_installed_from_git_it_makes_its_own_cluster_and_runs_the_demo(tmp_path, monkeypatch):
    if not (CHECKOUT / ".git").exists():
        pytest.skip("this is not a git checkout")
    monkeypatch.setenv("CATCHGRID_HOME", str(tmp_path / "home"))
    site = tmp_path / "site"
    pip("install", "--target", site, f"git+{CHECKOUT.as_uri()}")
    try:
        run_installed(site, "demo", "--only", "cpue")
        shown = run_installed(site, "sql", "SELECT DISTINCT kind, status FROM pub.runs")
    finally:
        run_installed(site, "db", "stop")
    assert shown.split() == ["kind,status", "cpue,finished"]
