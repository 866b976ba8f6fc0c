"""Default styles in `public.layer_styles`, where QGIS looks when a layer is added by hand."""

from xml.etree.ElementTree import Element

from catchgrid.publish import palette
from catchgrid.publish.catalogue import View, read_catalogue
from catchgrid.publish.classes import colour_classes
from catchgrid.publish.presentation import Layer, presentations
from catchgrid.publish.qgis import data_layers, symbols
from catchgrid_etl.postgres import Connection

_TYPICAL = {"log": (0.1, 1e6), "linear": (0.0, 1.0), "diverging": (-1.0, 1.0)}
# Categories that are not known beforehand are usually numbered.
_NUMBERED = [str(number) for number in range(1, len(palette.CATEGORIES) + 1)]

# A default that a user has saved for a view stays the default. `type` is left null, so that
# QGIS finds the style whether or not the layer's address states its geometry type.
_INSERT = """
INSERT INTO public.layer_styles (f_table_catalog, f_table_schema, f_table_name, f_geometry_column,
    stylename, styleqml, useasdefault, description)
SELECT current_database(), 'pub', %(view)s::text, 'geom', 'catchgrid',
    XMLPARSE(DOCUMENT %(qml)s::text),
    NOT EXISTS (SELECT FROM public.layer_styles
        WHERE f_table_schema = 'pub' AND f_table_name = %(view)s::text AND useasdefault),
    'Replaced at each upgrade of catchgrid: save your own under another name.'
"""


def install_styles(connection: Connection) -> None:
    """Give every layer of `pub` a style. One that no analysis declares is drawn in outline."""
    declared = [
        *(layer for presentation in presentations() for layer in presentation.layers),
        *data_layers.REPORTED,
        *data_layers.LOGBOOKS,
        *data_layers.STYLED_ONLY,
    ]
    # Where several layers draw one view, the first gives it its style.
    first = {layer.view: layer for layer in reversed(declared)}
    connection.execute(
        "DELETE FROM public.layer_styles WHERE f_table_schema = 'pub' AND stylename = 'catchgrid'"
    )
    # QGIS finds a style by the database's name, which a restore may have changed.
    connection.execute(
        "UPDATE public.layer_styles SET f_table_catalog = current_database() "
        "WHERE f_table_schema = 'pub'"
    )
    for view in read_catalogue(connection).values():
        if view.is_layer:
            style = Element(
                "qgis", version=symbols.QGIS_VERSION, styleCategories="Symbology|Temporal"
            )
            style.append(default_renderer(view, first.get(view.name)))
            symbols.add_time(style, view)
            connection.execute(_INSERT, {"view": view.short_name, "qml": symbols.document(style)})


def default_renderer(view: View, layer: Layer | None) -> Element:
    """Style a view whose values are not known."""
    if view.name == data_layers.LAND:
        return symbols.plain(view, palette.LAND, filled=True)
    if layer is None or layer.is_outlined:
        return symbols.plain(view, data_layers.OUTLINE_COLOUR, filled=False)
    if layer.scale == "category":
        return symbols.categorised(view, layer.value, _NUMBERED)
    low, high = layer.typical or _TYPICAL[layer.scale]
    return symbols.graduated(view, layer.value, colour_classes(low, high, layer.scale))
