"""The knots of a radial basis: every distinct position, or the sample of them that mgcv takes.

Any sample would serve, but only the same one gives the same fit. mgcv's help says that it samples
with R's generator at the seed 1, from the distinct positions in an order that does not depend on
the rows'. Its fitted objects show that order to be by value for one variable, and otherwise by
the positions' text.
"""

from functools import cache

import numpy as np

from catchgrid_etl.arrays import Array, Index

# With more distinct positions than this, a sample of them serves as knots.
MAX_KNOTS = 2000
# R fills the Mersenne Twister's state from a congruential generator with this multiplier, after
# passing over this many of its numbers.
_SEEDING_MULTIPLIER = 69069
_SEEDING_SKIPPED = 51
_STATE_WORDS = 624


def choose_knots(points: Array) -> Array:
    """Pick at most `MAX_KNOTS` of some distinct positions, whatever the order of the rows."""
    if points.shape[1] == 1:
        ordered = np.sort(points, axis=0)
        if len(points) <= MAX_KNOTS:
            return ordered
        return ordered[np.sort(r_sample(len(points), MAX_KNOTS))]
    if len(points) <= MAX_KNOTS:
        return points[np.lexsort(points.T)]
    return points[_text_order(points)[r_sample(len(points), MAX_KNOTS)]]


def r_sample(population: int, size: int) -> Index:
    """Give what R 3.6 and later give for `set.seed(1); sample(population, size) - 1`."""
    twister = np.random.MT19937()
    state = {"key": _first_state(), "pos": _STATE_WORDS}
    twister.state = {"bit_generator": "MT19937", "state": state}  # type: ignore[typeddict-item]
    picks = np.empty(size, dtype=np.intp)
    # Each pick's place is filled by the last of those that are left.
    moved: dict[int, int] = {}
    for count in range(size):
        left = population - count
        place = _below(left, twister)
        picks[count] = moved.get(place, place)
        moved[place] = moved.get(left - 1, left - 1)
    return picks


@cache
def _first_state() -> "np.ndarray[tuple[int], np.dtype[np.uint32]]":
    words = [1]
    for _ in range(_SEEDING_SKIPPED + _STATE_WORDS):
        words.append((_SEEDING_MULTIPLIER * words[-1] + 1) % 2**32)
    return np.array(words[-_STATE_WORDS:], dtype=np.uint32)


def _below(limit: int, twister: np.random.MT19937) -> int:
    """Draw a whole number below `limit` by rejection, taking 16 bits from each random number."""
    bits = (limit - 1).bit_length()
    while True:
        value = 0
        for _ in range(bits // 16 + 1):
            value = value << 16 | twister.random_raw() >> 16
        value %= 1 << bits
        if value < limit:
            return value


def _text_order(points: Array) -> Index:
    """Sort positions by the text of their first variable, then of their second, and so on."""
    ranks = []
    for values in points.T:
        distinct, index = np.unique(values, return_inverse=True)
        texts = np.array([_as_r_writes(value) for value in distinct.tolist()], dtype=bytes)
        distinct_texts, rank = np.unique(texts, return_inverse=True)
        ranks.append(rank[index])
        if len(distinct_texts) == len(points):  # no ties are left for the next variable to break
            break
    return np.lexsort(ranks[::-1])


def _as_r_writes(value: float) -> str:
    """Write a number to 15 digits, with an exponent where that is shorter."""
    text = f"{value + 0.0:.15g}"
    if "000" not in text:
        return text
    digits, exponent = f"{value:.14e}".split("e")
    scientific = f"{digits.rstrip('0').rstrip('.')}e{exponent}"
    return scientific if len(scientific) < len(text) else text
