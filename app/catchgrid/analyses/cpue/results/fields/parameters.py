"""List the fields' range and sizes, and check them against the mesh and the fished area."""

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.field_plan import FieldPlan
from catchgrid.analyses.cpue.model.regressions import Part
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.wording import readable

_PUBLISHED = ["range_km", "spatial_sd", "spatiotemporal_sd", "rho", "choice_effect"]
_WITHOUT = {"spatial": "spatial = false", "spatiotemporal": 'spatiotemporal = "off"'}


def range_km(part: Part) -> float | None:
    """Give a part's range; None if it has no field, or if all have collapsed."""
    if part.fields is None:
        return None
    parameters = part.fields.parameters
    sizes = parameters.index.intersection([f"{field}_sd" for field in _WITHOUT])
    if len(sizes) == len(part.fields.collapsed):
        return None
    return float(parameters["estimate"]["range_km"])


def parameter_rows(part: Part, plan: FieldPlan) -> pd.DataFrame:
    """Make a part's rows of `pub.cpue_field`."""
    assert part.fields is not None
    table = part.fields.parameters.filter(_PUBLISHED, axis="index")
    table = table[["estimate", "se", "low", "high"]].rename(columns={"low": "lo", "high": "hi"})
    if range_km(part) is None:
        table.loc[table.index.intersection(["range_km", "rho"])] = np.nan
    facts = {
        "log_likelihood": part.fields.log_likelihood,
        "knots": plan.mesh.knots,
        "spacing_km": plan.mesh.spacing_km,
    }
    table = pd.concat([table, pd.DataFrame({"estimate": facts})])
    return table.rename_axis("parameter").reset_index().assign(part=part.name)


def of_fields(part: Part, plan: FieldPlan) -> list[Finding]:
    """Check that a part's fields are there, and that the mesh and the data can show their range."""
    assert part.fields is not None
    findings = []
    for field, key in _WITHOUT.items():
        if f"{field}_sd" in part.fields.parameters.index:
            is_gone = field in part.fields.collapsed
            size = part.fields.parameters["estimate"][f"{field}_sd"]
            finding = check(
                "field-collapsed",
                not is_gone,
                f"The {field} field has a standard deviation of {size:.2f}.",
                subject=part.name,
                mend=f"The data shows no such field, and the fit is that with {key}. If the "
                "pattern may be finer than the mesh, raise knots.",
                share=0.0,
                name=f"the {field} field is there",
            )
            findings.append(finding)
    parameters = part.fields.parameters
    if parameters["at_limit"].get("rho", False) and "spatiotemporal" not in part.fields.collapsed:
        findings.append(_rho_at_limit(part.name, parameters["estimate"]["rho"]))
    reach_km = range_km(part)
    if reach_km is None:
        return findings
    mesh = plan.mesh
    found = f"The range is {readable(reach_km)} km"
    below = check(
        "range-below-mesh",
        reach_km >= mesh.spacing_km,
        f"{found}, and the knots are {readable(mesh.spacing_km)} km apart.",
        subject=part.name,
        mend="The mesh is too coarse for the pattern. Raise knots, leave out positions that lie "
        "far from the rest, or take out any smooth of position, which competes with the fields.",
        name="the mesh is finer than the range",
    )
    beyond = check(
        "range-beyond-area",
        reach_km <= mesh.extent_km,
        f"{found}, and the records span {readable(mesh.extent_km)} km.",
        subject=part.name,
        mend="A field so wide is hard to tell from the intercept and the years, so its range and "
        "size are unsure. Put the broad trend in the formula, as lon + lat.",
        name="the range is within the area",
    )
    return [*findings, below, beyond]


def _rho_at_limit(part: str, rho: float) -> Finding:
    alternative = '"random-walk" or "off"' if rho > 0 else '"iid"'
    return Finding(
        "rho-at-limit",
        "warn",
        f"The correlation from year to year ran to its limit of {rho:.3f}, so it has no error.",
        part,
        f"Compare with spatiotemporal = {alternative}.",
        share=0.0,
    )
