"""Write the head of a market report: which sales, and how far prices answer to supply."""

from catchgrid.analyses.shared.index_series import Z_95
from catchgrid.publish.phrases import in_series, rounded
from catchgrid.publish.presentation import Head
from catchgrid.publish.results import Results


def head(results: Results) -> Head:
    """Describe the price models of every species."""
    rows = results.view("pub.market_elasticity", ("species",))
    days = results.view("pub.market_price", ("species", "date"))["date"]
    if rows.empty or days.empty:
        return Head()
    unsettled = list(rows.loc[~rows["converged"].astype(bool), "species"])
    sold_t = rows["kg"].sum() / 1000
    return Head(
        species=in_series(list(rows["species"])),
        data=f'{rounded(sold_t)} t of sales in the dataset "{results.run["dataset"]}"',
        years=f"{days.min():%Y-%m-%d} to {days.max():%Y-%m-%d}",
        model="For each species, a smooth curve of price over time, and a second model that adds "
        "the weight sold in the three days before",
        units="Prices are in the market's currency per kg. An elasticity has no unit.",
        result=_effects_of_supply(results),
        doubts=[f"The models of {in_series(unsettled)} did not converge."] if unsettled else [],
    )


def _effects_of_supply(results: Results) -> list[str]:
    """Sort the species by which side of zero their elasticity's 95% interval lies."""
    rows = results.view("pub.market_elasticity", ("elasticity",)).dropna(subset="elasticity")
    if rows.empty:
        return ["No elasticity could be estimated, so there are expected prices alone."]
    is_clear = rows["elasticity"].abs() > Z_95 * rows["se"]
    sentences = []
    for verb, sign in (("lowers", -1), ("raises", 1)):
        chosen = rows[is_clear & (sign * rows["elasticity"] > 0)]
        effects = [
            f"{row['species']} by {abs(2 ** row['elasticity'] - 1):.1%}"
            for row in chosen.to_dict("records")
        ]
        if effects:
            sentences.append(f"Doubling recent sales {verb} the price of {in_series(effects)}.")
    unclear = sorted(rows.loc[~is_clear, "species"])
    if unclear:
        sentences.append(f"For {in_series(unclear)}, no effect of sales is clear at the 95% level.")
    return sentences
