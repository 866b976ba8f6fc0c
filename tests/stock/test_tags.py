import numpy as np
import pytest
from scipy import stats
from scipy.special import gammaln

from catchgrid.analyses.stock.model.data import TagData
from catchgrid.analyses.stock.model.tags import return_probabilities, tag_misfit
from catchgrid.analyses.stock.prepare.pipeline import prepare
from tests.stock.stocks import edited, inputs_of, small

FISH = 400_000
HARVEST = np.random.default_rng(1).uniform(0.03, 0.3, (8, 2, 9))
M = np.linspace(0.4, 0.1, 9)


def release(mixing_factor=1.0, returned=None):
    """Fish tagged at age 2 in year 1, by taggers who lose many tags."""
    liberty = np.arange(5)[None]
    return TagData(
        year=1 + liberty,
        age=2 + liberty,
        reporting=np.array([[0.8, 0.7, 0.5, 0.6, 0.3]]),
        returned=returned,
        released=np.array([200.0]),
        retained=np.array([0.75]),
        shedding=np.array([0.35]),
        event=np.array([0]),
        mixing_factor=mixing_factor,
    )


def follow_each_fish(tags, first_harvest, random):
    """The share of fish returned in each year, with every death and lost tag drawn singly."""
    attached = random.random((FISH, 2)) < tags.retained
    alive, returned = np.ones(FISH, bool), np.zeros(5)
    for later, (year, age) in enumerate(zip(tags.year[0], tags.age[0], strict=True)):
        first = HARVEST[year, 0, age] * tags.mixing_factor if later else first_harvest
        for harvest in (first, HARVEST[year, 1, age]):
            caught = alive & (random.random(FISH) < harvest)
            reported = random.random(FISH) < tags.reporting[0, later]
            returned[later] += (caught & attached.any(1) & reported).sum()
            alive &= ~caught & (random.exponential(1 / M[age], FISH) > 0.5)
            attached &= random.exponential(1 / tags.shedding[0], (FISH, 2)) > 0.5
    return returned / FISH


@pytest.mark.parametrize("mixing_factor", [1.0, 1.6])
def test_return_probabilities_match_a_simulation_of_individual_fish(mixing_factor):
    tags = release(mixing_factor)
    (chances,) = return_probabilities(tags, HARVEST, M, np.array([0.45]))
    simulated = follow_each_fish(tags, 0.45, np.random.default_rng(2))
    errors = (simulated - chances) / np.sqrt(chances * (1 - chances) / FISH)
    assert np.abs(errors).max() < 3


@pytest.mark.parametrize("overdispersion", [1, 2.35])
def test_returns_have_the_stated_multiple_of_multinomial_variance(overdispersion):
    counts, found, expected = np.array([30, 14, 9, 0, 2, 145]), [], []
    tags = release(returned=counts[None, :-1])
    for first_harvest in (0.1, 0.3):
        chances = return_probabilities(tags, HARVEST, M, np.array([first_harvest]))
        found.append(tag_misfit(tags, chances, overdispersion, gammaln))
        p = np.append(chances, 1 - chances.sum())
        law = stats.multinomial(200, p)
        if overdispersion > 1:
            law = stats.dirichlet_multinomial(p * (200 - 2.35) / 1.35, 200)
        np.testing.assert_allclose(np.diag(law.cov()), overdispersion * 200 * p * (1 - p))
        expected.append(-law.logpmf(counts))
    assert np.diff(found) == pytest.approx(np.diff(expected))


def test_returns_after_the_last_year_count_as_fish_never_returned(inputs):
    model = prepare(small("last_year = 2010"), inputs)
    early = inputs.tag_return[inputs.tag_return["year"] <= 2010]
    assert model.data.tags.returned.sum() == early["returned"].sum()
    assert "tag return rows" in [step.subject for step in model.screened]


def test_each_return_lands_in_its_own_set_whatever_the_order_of_rows(folder, inputs, tmp_path):
    def backwards(rows):
        return rows[::-1]

    shuffled = edited(folder, tmp_path / "s", tag_returns=backwards, tag_shedding=backwards)
    model = prepare(small(), inputs_of(shuffled))
    tags = model.data.tags
    (row,) = np.flatnonzero(
        (tags.year[:, 0] == 2008 - 1990) & (tags.age[:, 0] == 2) & (np.array(model.taggers) == "B")
    )
    filed = inputs.tag_return.query("release_year == 2008 and release_age == 2 and tagger == 'B'")
    assert list(tags.returned[row, : len(filed)]) == list(filed["returned"])
    assert (tags.retained[row], tags.shedding[row]) == (0.9, 0.15)
