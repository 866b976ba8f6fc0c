"""Write planned groups and layers as a QGIS project."""

import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from xml.etree.ElementTree import Element

from catchgrid.publish import palette
from catchgrid.publish.qgis.plan import LayerGroup, MapLayer
from catchgrid.publish.qgis.symbols import QGIS_VERSION, add, add_time, document

_WORLD = (-180.0, -90.0, 180.0, 90.0)
_WGS84 = {
    "proj4": "+proj=longlat +datum=WGS84 +no_defs",
    "srid": "4326",
    "authid": "EPSG:4326",
    "description": "WGS 84",
    "geographicflag": "true",
}
# QGIS's number for the mode of its time controller that has a slider.
_ANIMATED = 1


def write_project(groups: Sequence[LayerGroup], service: str, path: Path) -> None:
    """Write a .qgs or .qgz project whose layers connect through a named service."""
    text = document(_project(groups, service))
    if path.suffix.lower() == ".qgs":
        path.write_text(text, encoding="utf-8")
        return
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("catchgrid.qgs", text)


def _project(groups: Sequence[LayerGroup], service: str) -> Element:
    """Build the project's XML. The first of the groups is the geography, and the rest themes."""
    geography, *themes = groups
    drawn = [layer for group in themes for layer in group.layers() if layer.bounds]
    root = Element("qgis", version=QGIS_VERSION, projectname="catchgrid")
    add(root, "title", "catchgrid")
    _add_crs(add(root, "projectCrs"))
    # One theme at a time, since each would hide the one beneath.
    visible = [*geography.layers(), *drawn[:1]]
    tree = _Legend(add(root, "projectlayers"), service, visible)
    top = add(root, "layer-tree-group")
    for group in groups:
        tree.add_group(top, group)
    _add_view(root, drawn[0].bounds if drawn else None)
    properties = add(root, "properties")
    _add_properties(properties, "SpatialRefSys", ProjectionsEnabled=1)
    red, green, blue = bytes.fromhex(palette.SEA[1:])
    _add_properties(
        properties,
        "Gui",
        CanvasColorRedPart=red,
        CanvasColorGreenPart=green,
        CanvasColorBluePart=blue,
    )
    periods = [layer.period for layer in drawn if layer.period]
    if periods:
        _add_slider(root, properties, periods)
    return root


@dataclass
class _Legend:
    """Puts each layer in the legend and in the project's list of layers, under one id."""

    listing: Element
    service: str
    visible: list[MapLayer] = field(default_factory=list)

    def add_group(self, parent: Element, group: LayerGroup) -> None:
        is_open = any(layer in self.visible for layer in group.layers())
        node = add(
            parent,
            "layer-tree-group",
            name=group.title,
            checked="Qt::Checked",
            expanded=int(is_open),
        )
        for member in group.members:
            if isinstance(member, LayerGroup):
                self.add_group(node, member)
            else:
                self.add_layer(node, member)

    def add_layer(self, parent: Element, layer: MapLayer) -> None:
        view = layer.view
        shown = layer in self.visible
        identity = f"{view.short_name}_catchgrid_{len(self.listing)}"
        # With the key, type and SRID stated, QGIS opens a view without reading it, even if empty.
        source = (
            f"service='{self.service}' key='id' srid=4326 type={view.geometry_type} "
            f'checkPrimaryKeyUnicity=\'0\' table="pub"."{view.short_name}" (geom) '
            f"sql={layer.condition}"
        )
        add(
            parent,
            "layer-tree-layer",
            id=identity,
            name=layer.title,
            source=source,
            providerKey="postgres",
            checked="Qt::Checked" if shown else "Qt::Unchecked",
            expanded=int(shown),
        )
        node = add(self.listing, "maplayer", type="vector", geometry=view.shape, readOnly=1)
        add(node, "id", identity)
        add(node, "datasource", source)
        add(node, "layername", layer.title)
        add(node, "abstract", view.comment)
        _add_crs(add(node, "srs"))
        add(node, "provider", "postgres")
        node.append(layer.renderer)
        add_time(node, view)


def _add_crs(parent: Element) -> None:
    system = add(parent, "spatialrefsys")
    for tag, text in _WGS84.items():
        add(system, tag, text)


def _add_view(root: Element, bounds: Sequence[float] | None) -> None:
    """Set the area that the project opens on."""
    west, south, east, north = bounds or _WORLD
    margin = 0.04 * max(east - west, north - south, 1)
    edges = {
        "xmin": west - margin,
        "ymin": south - margin,
        "xmax": east + margin,
        "ymax": north + margin,
    }
    _add_crs(add(add(root, "ProjectViewSettings"), "DefaultViewExtent", **edges))
    canvas = add(root, "mapcanvas", name="theMapCanvas")
    add(canvas, "units", "degrees")
    extent = add(canvas, "extent")
    for tag, value in edges.items():
        add(extent, tag, str(value))
    _add_crs(add(canvas, "destinationsrs"))


def _add_slider(root: Element, properties: Element, periods: list[tuple[date, date]]) -> None:
    """Let the project's time span every layer, and start the slider on the one shown."""

    def whole_years(first: date, last: date) -> tuple[str, str]:
        return f"{first.year:04}-01-01T00:00:00", f"{last.year:04}-12-31T23:59:59"

    firsts, lasts = zip(*periods, strict=True)
    start, end = whole_years(min(firsts), max(lasts))
    settings = add(root, "ProjectTimeSettings", timeStep=1, timeStepUnit="y", frameRate=1)
    span = add(settings, "TemporalRange")
    add(span, "start", start)
    add(span, "end", end)
    start, end = whole_years(*periods[0])
    _add_properties(
        properties,
        "TemporalControllerWidget",
        NavigationMode=_ANIMATED,
        StartDateTime=start,
        EndDateTime=end,
    )


def _add_properties(parent: Element, scope: str, **values: int | str) -> None:
    node = add(parent, scope)
    for name, value in values.items():
        add(node, name, str(value), type="int" if isinstance(value, int) else "QString")
