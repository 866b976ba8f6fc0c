"""The XML of a layer's look and time settings, which projects and saved styles share."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

from catchgrid.publish import palette
from catchgrid.publish.catalogue import View
from catchgrid.publish.classes import ColourClass

# The oldest release that the files are tested with. Later ones read its format.
QGIS_VERSION = "3.22.0"
# QGIS cannot read an infinite bound.
_FAR = 1e30
_NOT_IN_XML = re.compile(r"[\x00-\x1f\ufffe\uffff]")
_FROM_START_AND_END_FIELDS = "2"
_INCLUDE_BOTH_ENDS = "1"


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: object) -> Element:
    child = SubElement(
        parent, tag, {k: _NOT_IN_XML.sub(" ", str(v)) for k, v in attributes.items()}
    )
    child.text = text and _NOT_IN_XML.sub(" ", text)
    return child


def document(root: Element) -> str:
    return "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n" + tostring(
        root, "unicode"
    )


def graduated(view: View, value: str, classes: Sequence[ColourClass]) -> Element:
    renderer = Element("renderer-v2", type="graduatedSymbol", attr=value)
    ranges, symbols = add(renderer, "ranges"), add(renderer, "symbols")
    for rank, each in enumerate(classes):
        bounds = {"lower": max(each.lower, -_FAR), "upper": min(each.upper, _FAR)}
        add(ranges, "range", symbol=rank, label=each.label, render="true", **bounds)
        _symbol(symbols, rank, view, each.colour)
    return renderer


def categorised(view: View, value: str, names: Sequence[str]) -> Element:
    """The blank category takes every value that a later run brings."""
    renderer = Element("renderer-v2", type="categorizedSymbol", attr=value)
    categories, symbols = add(renderer, "categories"), add(renderer, "symbols")
    for rank, name in enumerate([*names, ""]):
        add(categories, "category", symbol=rank, value=name, label=name or "other", render="true")
        _symbol(symbols, rank, view, palette.category_colour(rank) if name else palette.COAST)
    return renderer


def plain(view: View, colour: str, *, filled: bool) -> Element:
    renderer = Element("renderer-v2", type="singleSymbol")
    _symbol(add(renderer, "symbols"), 0, view, colour, filled=filled)
    return renderer


def _symbol(parent: Element, name: int, view: View, colour: str, *, filled: bool = True) -> None:
    rgba = ",".join(map(str, [*bytes.fromhex(colour[1:]), 255]))
    if view.shape == "Point":
        kind, drawer = "marker", "SimpleMarker"
        options = {"color": rgba, "size": "1.6", "outline_style": "no"}
    elif view.shape == "Line":
        kind, drawer = "line", "SimpleLine"
        options = {"line_color": rgba, "line_width": "0.6"}
    else:
        # A hairline of the fill's colour closes the seams that smoothing leaves between cells.
        kind, drawer = "fill", "SimpleFill"
        options = {
            "color": rgba,
            "style": "solid" if filled else "no",
            "outline_color": rgba,
            "outline_width": "0" if filled else "0.25",
        }
    symbol = add(parent, "symbol", name=name, type=kind, alpha=1, clip_to_extent=1)
    listing = add(add(symbol, "layer", **{"class": drawer, "enabled": 1}), "Option", type="Map")
    for key, value in options.items():
        add(listing, "Option", name=key, type="QString", value=value)


def add_time(parent: Element, view: View) -> None:
    if view.has_time:
        add(
            parent,
            "temporal",
            enabled=1,
            mode=_FROM_START_AND_END_FIELDS,
            # `ends_on` is the period's last day, which for a shot is also its first.
            limitMode=_INCLUDE_BOTH_ENDS,
            startField="starts_on",
            endField="ends_on",
        )
