"""Whatever a release offered is still offered: adding is free, and taking away is not."""

import pytest

from tests.release import interface
from tests.release.releases import HERE, recorded_releases

REPOSITORY = HERE.parents[1]


@pytest.mark.parametrize("release", recorded_releases(), ids=str)
def test_the_released_interface_is_kept(release, cli, database, tmp_path, monkeypatch):
    release.unpack_inputs(tmp_path)
    monkeypatch.chdir(tmp_path)

    current = interface.describe(cli, database, release.read("history.json"), REPOSITORY)

    breaks = interface.breaks(release.read("interface.json"), current)
    if breaks:
        pytest.fail("\n".join([f"These break release {release}:", *breaks]), pytrace=False)


RELEASED = {
    "run": {},
    "run > --jobs": {"required": False, "default": 1, "accepts": ["1", "2"]},
    "run > FILE": {"required": True},
}


@pytest.mark.parametrize(
    "addition",
    [
        {"run > --quiet": {"required": False}},
        {"plot": {}, "plot > FILE": {"required": True}},
        {"run > --jobs": {"required": False, "default": 1, "accepts": ["1", "2", "3"]}},
        {"run > FILE": {"required": False, "default": "analysis.toml"}},
    ],
)
def test_an_addition_is_no_break(addition):
    assert interface.breaks(RELEASED, RELEASED | addition) == []


@pytest.mark.parametrize(
    ("path", "facts", "said"),
    [
        ("run > --out", {"required": True}, "is new and required"),
        ("run > --jobs", {"required": True}, "is now required"),
        ("run > --jobs", {"default": 2}, "default was 1 and is now 2"),
        ("run > --jobs", {"accepts": ["1"]}, "no longer accepts 2"),
    ],
)
def test_a_change_is_named(path, facts, said):
    current = RELEASED | {path: RELEASED.get(path, {}) | facts}
    assert interface.breaks(RELEASED, current) == [f"{path}: {said}"]


def test_a_removal_is_named_once():
    assert interface.breaks(RELEASED, {}) == ["run: is gone"]
