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
    """Add an element, blanking the characters that XML cannot hold, and return it."""
    texts = {name: _NOT_IN_XML.sub(" ", str(value)) for name, value in attributes.items()}
    child = SubElement(parent, tag, texts)
    if text is not None:
        child.text = _NOT_IN_XML.sub(" ", text)
    return child


def document(root: Element) -> str:
    """Write a project or a style as the text of a file."""
    doctype = "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n"
    return doctype + tostring(root, "unicode")


def graduated(view: View, value: str, classes: Sequence[ColourClass]) -> Element:
    """Colour a layer by the class into which its column `value` falls."""
    renderer = Element("renderer-v2", type="graduatedSymbol", attr=value)
    ranges = add(renderer, "ranges")
    symbols = add(renderer, "symbols")
    for rank, each in enumerate(classes):
        bounds = {"lower": max(each.lower, -_FAR), "upper": min(each.upper, _FAR)}
        add(ranges, "range", symbol=rank, label=each.label, render="true", **bounds)
        _symbol(symbols, rank, view, each.colour)
    return renderer


def categorised(view: View, value: str, names: Sequence[str]) -> Element:
    """Colour a layer by name. A blank category takes every value that a later run brings."""
    renderer = Element("renderer-v2", type="categorizedSymbol", attr=value)
    categories = add(renderer, "categories")
    symbols = add(renderer, "symbols")
    for rank, name in enumerate([*names, ""]):
        add(categories, "category", symbol=rank, value=name, label=name or "other", render="true")
        _symbol(symbols, rank, view, palette.category_colour(rank) if name else palette.COAST)
    return renderer


def plain(view: View, colour: str, *, filled: bool) -> Element:
    """Draw a layer in one colour, filled or in outline."""
    renderer = Element("renderer-v2", type="singleSymbol")
    _symbol(add(renderer, "symbols"), 0, view, colour, filled=filled)
    return renderer


def _symbol(parent: Element, name: int, view: View, colour: str, *, filled: bool = True) -> None:
    """Add a symbol that suits the view's shapes."""
    rgba = ",".join(map(str, [*bytes.fromhex(colour[1:]), 255]))
    if view.shape == "Point":
        kind = "marker"
        drawer = "SimpleMarker"
        options = {"color": rgba, "size": "1.6", "outline_style": "no"}
    elif view.shape == "Line":
        kind = "line"
        drawer = "SimpleLine"
        options = {"line_color": rgba, "line_width": "0.6"}
    else:
        # A hairline of the fill's colour closes the seams that smoothing leaves between cells.
        kind = "fill"
        drawer = "SimpleFill"
        options = {
            "color": rgba,
            "style": "solid" if filled else "no",
            "outline_color": rgba,
            "outline_width": "0" if filled else "0.25",
        }
    symbol = add(parent, "symbol", name=name, type=kind, alpha=1, clip_to_extent=1)
    layer = add(symbol, "layer", **{"class": drawer, "enabled": 1})
    listing = add(layer, "Option", type="Map")
    for key, value in options.items():
        add(listing, "Option", name=key, type="QString", value=value)


def add_time(parent: Element, view: View) -> None:
    """Tie a layer to the time slider, if its view has periods."""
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
