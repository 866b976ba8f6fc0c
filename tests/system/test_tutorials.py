"""The tutorials that use the shell. That in Python is run by each installed copy."""

import pytest

from tests.system.tutorials import TUTORIALS, follow, is_like

IN_SHELL = sorted({page.name for page in TUTORIALS.glob("*.md")} - {"logbook-index.md"})


@pytest.mark.parametrize("name", IN_SHELL)
def test_a_tutorial_prints_what_its_page_shows(database, tmp_path, name):
    assert follow(name, tmp_path) == []


def test_another_number_or_word_is_noticed():
    assert is_like("2005  1.93 hooks ...", "2005 1.934 hooks and more")
    assert not is_like("2005 1.93", "2005 2.1")
    assert not is_like("2005 1.93", "2006 1.93")
    assert not is_like("1.93 hooks", "1.93 days")
