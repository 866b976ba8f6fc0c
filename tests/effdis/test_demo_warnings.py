import pytest

from catchgrid.simulate.effdis import scenarios


def test_the_demo_warns_only_of_its_simulated_faults(cli, query, tmp_path):
    demo = scenarios.demo(tmp_path, seed=1)
    for kind in ("task1", "task2"):
        cli("load", kind, tmp_path / f"{kind}.csv", "--dataset", demo.dataset, expect=0)
    printed = cli("run", tmp_path / "effdis.toml", "--jobs", 1, expect=0).err
    warned = query(
        "SELECT code, subject, share FROM pub.checks WHERE analysis = %s AND NOT passed ORDER BY 1",
        scenarios.DEMO_NAME,
    )
    assert list(warned["code"] + " " + warned["subject"]) == [
        "borrowed SIM-E",
        "converted-effort SIM-C",
    ]
    assert printed.count("warning: ") == 2
    annual = query("SELECT * FROM pub.effort_annual WHERE analysis = %s", scenarios.DEMO_NAME)
    with_warning = annual.dropna(subset="warning").groupby("flag")["raised_effort"].sum()
    by_hand = with_warning[["SIM-E", "SIM-C"]] / annual["raised_effort"].sum()
    assert list(warned["share"]) == pytest.approx(list(by_hand))
