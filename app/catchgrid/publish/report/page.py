"""Gather a run's figures, maps and tables, and fill the page."""

import base64
import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import jinja2

from catchgrid.publish import palette
from catchgrid.publish.findings import count_of, weightiest
from catchgrid.publish.presentation import (
    ComputedTable,
    Figure,
    Layer,
    Presentation,
    ViewTable,
    presentation_of,
)
from catchgrid.publish.provenance import CHECKS, PROVENANCE, flat_settings, run_facts
from catchgrid.publish.report.atlas import maps_of
from catchgrid.publish.report.pictures import Picture, Pictures, drawing
from catchgrid.publish.report.tables import TextTable, text_table
from catchgrid.publish.results import Results, WithheldError

Declared = Figure | ComputedTable | Layer | ViewTable
# The same in every row of one run's table, or of no use to a reader.
_HIDDEN = ("id", "analysis", "run_id", "starts_on", "ends_on")


@dataclass(frozen=True)
class PageItem:
    """One thing on the page: an image, a map, a table, or a caption alone."""

    title: str
    caption: str = ""
    image: Picture | None = None
    maps: Sequence[dict[str, Any]] = ()
    table: TextTable | None = None
    source: str = ""


def render(results: Results) -> str:
    """Write a run's report as one HTML page that fetches nothing."""
    presentation = presentation_of(results.kind)
    contents = list(_contents(presentation))
    items = {}
    withheld = []
    with drawing() as pictures:
        # The figures come first, so that they are drawn while the server works on the maps.
        for position, (_, declared) in sorted(enumerate(contents), key=_figures_first):
            try:
                items[position] = _item(results, declared, pictures)
            except WithheldError:
                withheld.append(declared.title)
    sections: dict[str, list[PageItem]] = {}
    for position, (section, _) in enumerate(contents):
        if item := items.get(position):
            sections.setdefault(section, []).append(item)
    warnings = results.warnings
    chosen, left_out = weightiest(warnings)
    return _fill(
        title=presentation.title,
        name=results.name,
        head=presentation.head(results),
        sections=sections,
        checks=len(results.view(CHECKS.view)),
        not_passed=len(warnings),
        headlines=chosen,
        other_warnings=count_of(left_out, "The table of checks") if left_out else "",
        stale=results.run["stale"],
        withheld=withheld,
        confidential=results.confidential,
        caution=results.caution,
        facts=run_facts(results.run),
        settings=list(flat_settings(results.settings)),
    )


def _figures_first(entry: tuple[int, tuple[str, Declared]]) -> bool:
    _, (_, declared) = entry
    return not isinstance(declared, Figure)


def _contents(presentation: Presentation) -> Iterator[tuple[str, Declared]]:
    """Go through what the page may show, in order, each with the name of its section."""
    for figure in presentation.figures:
        if figure.section == "Results":
            yield "Results", figure
    for layer in presentation.layers:
        if layer.in_report:
            yield "Maps", layer
    for figure in presentation.figures:
        if figure.section != "Results":
            yield figure.section, figure
    for table in presentation.tables:
        if table.in_report:
            yield "Tables", table
    for table in PROVENANCE:
        yield table.title, table


def _item(results: Results, declared: Declared, pictures: Pictures) -> PageItem | None:
    """Make one thing for the page, or None where the run has nothing of this sort."""
    if isinstance(declared, Figure):
        image = pictures.start(declared, results)
        return PageItem(declared.title, declared.caption, image=image) if image else None
    if isinstance(declared, ComputedTable):
        frame = declared.make(results)
        if frame.empty:
            return None
        return PageItem(declared.title, declared.caption, table=text_table(frame, {}, {}))
    if isinstance(declared, Layer):
        return _map_item(results, declared)
    return _table_item(results, declared)


def _map_item(results: Results, layer: Layer) -> PageItem | None:
    maps = maps_of(results, layer)
    if not maps:
        # A map that is empty because of the rule on confidentiality says so.
        why = layer.caption(results) if layer.caption and results.run["confidential"] else ""
        return PageItem(layer.title, why) if why else None
    meaning = results.catalogue[layer.view].meanings[layer.value]
    caption = re.sub(r"\bin (effort_)?unit\b", "in the legend's unit", meaning)
    if layer.caption:
        caption = layer.caption(results)
    return PageItem(layer.title, caption, maps=maps, source=layer.view)


def _table_item(results: Results, declared: ViewTable) -> PageItem | None:
    frame = results.view(declared.view, declared.order_by)
    # That a run has no checks or no inputs is itself worth showing.
    if frame.empty and declared not in PROVENANCE:
        return None
    view = results.catalogue[declared.view]
    columns = declared.columns or [name for name in frame.columns if name not in _HIDDEN]
    filled = [name for name in columns if frame[name].notna().any()]
    table = text_table(frame[filled], view.meanings, declared.headings)
    return PageItem(declared.title, view.comment, table=table, source=view.name)


def _fill(**content: Any) -> str:
    """Put the content into the template, with the page's style and script inside it."""
    folder = files("catchgrid.publish.report")
    template = (folder / "page.html").read_text(encoding="utf-8")
    style = (folder / "page.css").read_text(encoding="utf-8")
    script = (folder / "page.js").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    # The page's policy lets this one script run, and nothing be fetched.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return environment.from_string(template).render(
        style=style, script=script, script_digest=digest, palette=palette, **content
    )
