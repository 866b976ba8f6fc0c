"""The manual's pages are short enough to read, and the links of the top pages lead somewhere."""

import re

import pytest

from tests.system.installing import CHECKOUT

# Ten minutes, at the 238 words a minute that Brysbaert (2019) finds for non-fiction.
MOST_WORDS = 2380
GENERATED = ("schema.md", "python.md")


def words(page):
    text = re.sub(r"\]\([^)]*\)", "", page.read_text("utf-8"))
    return sum(1 for word in text.split() if re.search(r"\w", word))


def test_no_written_page_takes_over_ten_minutes_to_read():
    pages = [*CHECKOUT.glob("*.md"), *CHECKOUT.glob("docs/**/*.md")]
    generated = [CHECKOUT / "docs" / "reference" / name for name in GENERATED]
    lengths = {page.name: words(page) for page in pages if page not in generated}
    assert len(lengths) > 50
    assert {name: count for name, count in lengths.items() if count > MOST_WORDS} == {}


@pytest.mark.parametrize("name", ["README.md", "CONTRIBUTING.md"])
def test_links_from_outside_the_site_lead_somewhere(name):
    links = re.findall(r"\]\(([^)#]+)#?([^)]*)\)", (CHECKOUT / name).read_text("utf-8"))
    assert links
    for path, anchor in links:
        assert (CHECKOUT / path).exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", (CHECKOUT / path).read_text("utf-8"), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
            assert anchor in map(str.lower, anchors), (path, anchor)


def test_the_code_names_only_pages_that_exist():
    named = set()
    for folder in ("app", "etl", "examples", "scripts", "benchmarks", "tests"):
        for path in [*CHECKOUT.glob(f"{folder}/**/*.py"), *CHECKOUT.glob(f"{folder}/**/*.toml")]:
            if "release" not in path.parts[:-2]:
                named |= set(re.findall(r"docs/[\w/-]+\.md", path.read_text("utf-8")))
    assert named
    assert {page for page in named if not (CHECKOUT / page).exists()} == set()
