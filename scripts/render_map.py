"""Draw one year of the layers that a catchgrid project opens with, as QGIS draws them.

/usr/bin/python3 scripts/render_map.py PROJECT.qgz YEAR OUT.png     (the Python that has QGIS)
"""

import os
import sys

from qgis.core import (
    QgsApplication,
    QgsDateTimeRange,
    QgsLayoutExporter,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QDateTime
from qgis.PyQt.QtGui import QColor, QFont

HEIGHT_MM, LEGEND_MM = 110, 58


def add_map(layout, layers, year):
    project = layout.project()
    extent = QgsRectangle(project.viewSettings().defaultViewExtent())
    extent.scale(1.25)
    item = QgsLayoutItemMap(layout)
    item.attemptResize(QgsLayoutSize(HEIGHT_MM * extent.width() / extent.height(), HEIGHT_MM))
    item.setLayers(layers)
    item.zoomToExtent(extent)
    channels = (f"/CanvasColor{name}Part" for name in ("Red", "Green", "Blue"))
    item.setBackgroundColor(QColor(*(project.readNumEntry("Gui", key)[0] for key in channels)))
    item.setIsTemporal(True)
    start = QDateTime(year, 1, 1, 0, 0)
    item.setTemporalRange(QgsDateTimeRange(start, start.addYears(1), True, False))
    layout.addLayoutItem(item)
    return item


def add_legend(layout, layer, year, left_mm):
    legend = QgsLayoutItemLegend(layout)
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().removeAllChildren()
    node = legend.model().rootGroup().addLayer(layer)
    node.setCustomProperty("legend/title-label", layer.name().replace(" (", "|("))
    legend.setWrapString("|")
    legend.setTitle(str(year))
    sizes = {QgsLegendStyle.Title: 13, QgsLegendStyle.Subgroup: 10, QgsLegendStyle.SymbolLabel: 9}
    for style, points in sizes.items():
        legend.setStyleFont(style, QFont("DejaVu Sans", points))
    legend.attemptMove(QgsLayoutPoint(left_mm + 2, 2))
    layout.addLayoutItem(legend)


def render(path, year, out):
    project = QgsProject.instance()
    if not project.read(path):
        sys.exit(project.error())
    layers = project.layerTreeRoot().checkedLayers()
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    width_mm = add_map(layout, layers, year).sizeWithUnits().width()
    add_legend(layout, layers[-1], year, width_mm)
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(width_mm + LEGEND_MM, HEIGHT_MM))
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 150
    return QgsLayoutExporter(layout).exportToImage(out, settings)


if __name__ == "__main__":
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QgsApplication([], False)
    application.initQgis()
    status = render(sys.argv[1], int(sys.argv[2]), sys.argv[3])
    application.exitQgis()
    sys.exit(status)
