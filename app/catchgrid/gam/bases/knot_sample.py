"""The knots of a radial basis: every distinct position, or the sample of them that mgcv takes.

Any sample would serve, but only the same one gives the same fit. mgcv's help says that it samples
with R's generator at the seed 1, from the distinct positions in an order that does not depend on
the rows'. Its fitted objects show that order to be by value for one variable, and otherwise by
the positions' text.
"""

from collections.abc import Iterator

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
    draws = _sixteen_bit_draws()
    picks = np.empty(size, dtype=np.intp)
    # Each pick's place is filled by the last of those that are left.
    moved: dict[int, int] = {}
    for count in range(size):
        left = population - count
        place = _below(left, draws)
        picks[count] = moved.get(place, place)
        moved[place] = moved.get(left - 1, left - 1)
    return picks


def _sixteen_bit_draws() -> Iterator[int]:
    """Give the first 16 bits of each of R's random numbers from the seed 1."""
    words = [1]
    for _ in range(_SEEDING_SKIPPED + _STATE_WORDS):
        words.append((_SEEDING_MULTIPLIER * words[-1] + 1) % 2**32)
    state = {"key": np.array(words[-_STATE_WORDS:], dtype=np.uint32), "pos": _STATE_WORDS}
    twister = np.random.MT19937()
    twister.state = {"bit_generator": "MT19937", "state": state}  # type: ignore[typeddict-item]
    while True:
        yield from (twister.random_raw(_STATE_WORDS) >> 16).tolist()


def _below(limit: int, draws: Iterator[int]) -> int:
    """Draw a whole number below `limit` by rejection."""
    bits = (limit - 1).bit_length()
    while True:
        value = 0
        for _ in range(bits // 16 + 1):
            value = value << 16 | next(draws)
        value %= 1 << bits
        if value < limit:
            return value


def _text_order(points: Array) -> Index:
    """Sort positions by the text of their first variable, then of their second, and so on."""
    ranks = []
    for values in points.T:
        distinct, index = np.unique(values, return_inverse=True)
        distinct_texts, rank = np.unique(_as_r_writes(distinct), return_inverse=True)
        ranks.append(rank[index])
        if len(distinct_texts) == len(points):  # no ties are left for the next variable to break
            break
    return np.lexsort(ranks[::-1])


def _as_r_writes(values: Array) -> "np.ndarray[tuple[int], np.dtype[np.bytes_]]":
    """Write numbers to 15 digits, with an exponent where that is shorter."""
    texts = (b"%.15g " * len(values) % tuple((values + 0.0).tolist())).split()
    # Only a number with several zeros at one end can be shorter so.
    for row in np.flatnonzero((np.abs(values) < 0.001) | (values % 1000 == 0)):
        digits, exponent = (b"%.14e" % values[row]).split(b"e")
        scientific = digits.rstrip(b"0").rstrip(b".") + b"e" + exponent
        texts[row] = min(texts[row], scientific, key=len)
    return np.array(texts)
