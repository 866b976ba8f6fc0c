"""How a logbook sits with the other loads of its dataset, once it is in force."""

import pandas as pd

from catchgrid_etl.load.history import EARLIER_VERSIONS
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.names import lookalikes
from catchgrid_etl.logbooks.oddities import (
    DURATION_GAP,
    FEWEST_IN_GROUP,
    SPECIES_WEIGHT_RATIO,
    WEIGHT_GAP,
)
from catchgrid_etl.logbooks.reading.labels import KEYED_FIELDS, in_words
from catchgrid_etl.wording import counted, listed, readable

# The catches in the shots that a load replaces, of species that it does not name.
# A slice may have several earlier versions, so its shots are counted in the latest that had any.
_LOST_CATCHES = f"""
    WITH lost AS (
        SELECT slice_id, shot, species FROM raw.shot_catch
        WHERE slice_id IN ({EARLIER_VERSIONS})
            AND upper(species) NOT IN (
                SELECT upper(unnest(species)) FROM raw.logbook WHERE load_id = %(id)s)
    ), latest AS (
        SELECT DISTINCT ON (slice.key) count(DISTINCT shot) AS shots
        FROM lost JOIN raw.slice ON slice.id = lost.slice_id
        GROUP BY slice.id ORDER BY slice.key, slice.id DESC
    )
    SELECT ARRAY(SELECT DISTINCT species FROM lost ORDER BY 1), sum(shots)::bigint FROM latest
"""
_NAMES = "SELECT DISTINCT name FROM clean.logbook_name WHERE (dataset, field) = (%s, %s) ORDER BY 1"
_SHOTS_WITH_NAMES = """
    SELECT name, year, count(*) FROM clean.shot,
        LATERAL (SELECT CASE %s WHEN 'vessel' THEN vessel ELSE zone END AS name) AS named
    WHERE load_id = %s GROUP BY 1, 2
"""
# The latest shots are enough for a median, and keep a load's cost from growing with the dataset.
_MOST_SHOTS_COMPARED = 20_000
_MEDIANS = f"""
    WITH other AS (
        SELECT s.id FROM raw.shot s JOIN clean.current_slice c USING (slice_id)
        WHERE c.dataset = %(dataset)s AND s.load_id <> %(id)s
        ORDER BY s.id DESC LIMIT {_MOST_SHOTS_COMPARED}
    ), shot AS (
        SELECT id, false AS is_new FROM other
        UNION ALL
        (SELECT id, true FROM raw.shot WHERE load_id = %(id)s LIMIT {_MOST_SHOTS_COMPARED})
    ), measured AS (
        SELECT 'duration' AS what, '' AS species, is_new, duration_h AS value
        FROM shot JOIN raw.shot s USING (id)
        UNION ALL
        SELECT 'catch', upper(species), is_new, kg FROM shot JOIN raw.shot_catch k ON k.shot = id
    )
    SELECT what, species,
        percentile_cont(0.5) WITHIN GROUP (ORDER BY value) FILTER (WHERE is_new) AS new,
        percentile_cont(0.5) WITHIN GROUP (ORDER BY value) FILTER (WHERE NOT is_new) AS old
    FROM measured WHERE value > 0 GROUP BY what, species
    HAVING least(count(*) FILTER (WHERE is_new), count(*) FILTER (WHERE NOT is_new))
        >= {FEWEST_IN_GROUP}
"""
_HAS_OTHERS = """
    SELECT FROM clean.current_load WHERE (kind, dataset) = ('logbook', %s) AND load_id <> %s
"""


def review(load: Load) -> None:
    """Warn of lost catches, of names that look alike, and of a file in another unit."""
    _check_lost_catches(load)
    for field in KEYED_FIELDS:
        _check_names(load, field)
    if load.connection.execute(_HAS_OTHERS, [load.options.dataset, load.id]).rowcount:
        _check_units(load)


def _check_lost_catches(load: Load) -> None:
    """Warn of catches that the load has replaced with nothing, as a file for each species would."""
    species, n_shots = load.connection.execute(_LOST_CATCHES, {"id": load.id}).fetchall()[0]
    if n_shots:
        load.warn(
            "species-lost",
            f"This file replaces {counted(n_shots, 'shot')} with catches of species that it "
            "never names.",
            quoted=f"They had catches of {listed(species)}, which are no longer in force.",
            mend="All the species of a shot must come in one file; if those catches should stay, "
            f"`catchgrid load undo {load.id}`.",
            rows=n_shots,
        )


def _check_names(load: Load, field: str) -> None:
    """Warn of the load's vessels or zones that may be others, typed in another way."""
    names = load.connection.execute(_NAMES, [load.options.dataset, field]).fetchall()
    groups = lookalikes(name for (name,) in names)
    if not groups:
        return
    counts = load.connection.execute(_SHOTS_WITH_NAMES, [field, load.id]).fetchall()
    shots = pd.DataFrame(counts, columns=["name", "year", "shots"])
    groups = [group for group in groups if shots["name"].isin(group).any()]
    touched = shots[shots["name"].isin([name for group in groups for name in group])]
    if groups:
        load.warn(
            f"{field}-lookalikes",
            f"Some {field} names of this dataset may be one name typed in two ways, and are "
            "kept apart.",
            quoted=f"These look like one {field}: {in_words(groups)}.",
            mend=f"[codes.{field}] in a map can join them; first undo the load that it is for.",
            rows=int(touched["shots"].sum()),
            years=touched["year"],
            share=float(touched["shots"].sum() / shots["shots"].sum()),
        )


def _check_units(load: Load) -> None:
    """Warn if the load's durations, or its catches of a species, are far from the others'."""
    parameters = {"dataset": load.options.dataset, "id": load.id}
    found = load.connection.execute(_MEDIANS, parameters).fetchall()
    for what, least_gap in (("duration", DURATION_GAP), ("catch", WEIGHT_GAP)):
        ratios = pd.Series({name: new / old for each, name, new, old in found if each == what})
        if ratios.empty:
            continue
        is_all_far = not 1 / least_gap < ratios.median() < least_gap
        least_ratio = least_gap if is_all_far else SPECIES_WEIGHT_RATIO
        far = [
            f"{readable(ratio)} times theirs" + (f" for {species}" if species else "")
            for species, ratio in ratios.items()
            if not 1 / least_ratio < ratio < least_ratio
        ]
        if far:
            load.warn(
                f"{what}-in-other-unit",
                f"The usual {what} is so far from that in the dataset's other loads that one or "
                "the other may be in another unit.",
                quoted=f"It is {listed(far)}.",
                mend="Give the unit under [units] in a map, and load that file again.",
            )
