"""Gather a run's figures, maps and tables, and fill the page."""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import jinja2

from catchgrid.publish import palette
from catchgrid.publish.presentation import Figure, Layer, Summary, Table, presentation_of
from catchgrid.publish.provenance import CHECKS, PROVENANCE, flat_settings, run_facts
from catchgrid.publish.report.atlas import maps_of
from catchgrid.publish.report.pictures import picture
from catchgrid.publish.report.tables import TextTable, text_table
from catchgrid.publish.results import Results, WithheldError

Declared = Figure | Summary | Layer | Table
# The same in every row of one run's table, or of no use to a reader.
_HIDDEN = ("id", "analysis", "run_id", "starts_on", "ends_on")


@dataclass(frozen=True)
class Item:
    """One thing on the page: an image, a map or a table."""

    title: str
    caption: str = ""
    image: str | None = None
    maps: Sequence[dict[str, Any]] = ()
    table: TextTable | None = None
    source: str = ""


def render(results: Results) -> str:
    presentation = presentation_of(results.kind)
    first = [figure for figure in presentation.figures if figure.section == "Results"]
    plan: list[tuple[str, Declared]] = [
        *(("Results", figure) for figure in first),
        *(("Maps", layer) for layer in presentation.layers if layer.in_report),
        *((f.section, f) for f in presentation.figures if f.section != "Results"),
        *(("Tables", table) for table in presentation.tables if table.in_report),
        *((table.title, table) for table in PROVENANCE),
    ]
    sections: dict[str, list[Item]] = {}
    withheld = []
    for section, declared in plan:
        try:
            if item := _item(results, declared):
                sections.setdefault(section, []).append(item)
        except WithheldError:
            withheld.append(declared.title)
    passed = results.view(CHECKS.view)["passed"]
    return _fill(
        title=presentation.title,
        name=results.name,
        sections=sections,
        checks=len(passed),
        failed=int(passed.eq(False).sum()),
        withheld=withheld,
        confidential=results.confidential,
        facts=run_facts(results.run),
        settings=list(flat_settings(results.settings)),
    )


def _item(results: Results, declared: Declared) -> Item | None:
    """None where the run has nothing of this sort."""
    if isinstance(declared, Figure):
        image = picture(declared, results)
        return Item(declared.title, declared.caption, image=image) if image else None
    if isinstance(declared, Summary):
        frame = declared.make(results)
        if frame.empty:
            return None
        return Item(declared.title, declared.caption, table=text_table(frame, {}))
    view = results.catalogue[declared.view]
    meanings = {column.name: column.comment for column in view.columns}
    if isinstance(declared, Layer):
        maps = maps_of(results, declared)
        caption = meanings[declared.value].replace("in effort_unit", "in the legend's unit")
        return Item(declared.title, caption, maps=maps, source=view.name) if maps else None
    frame = results.view(declared.view, declared.order_by)
    if frame.empty and declared not in PROVENANCE:
        return None
    columns = declared.columns or [name for name in frame.columns if name not in _HIDDEN]
    filled = [name for name in columns if frame[name].notna().any()]
    table = text_table(frame[filled], meanings)
    return Item(declared.title, view.comment, table=table, source=view.name)


def _fill(**content: Any) -> str:
    folder = files("catchgrid.publish.report")
    template, style, script = (
        (folder / name).read_text(encoding="utf-8") for name in ("page.html", "page.css", "page.js")
    )
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    # The page's policy lets this one script run, and nothing be fetched.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return environment.from_string(template).render(
        style=style, script=script, script_digest=digest, palette=palette, **content
    )
