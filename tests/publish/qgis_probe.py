"""Open a project in real QGIS and answer questions about it, one line of JSON for each.

Run by the Python that has QGIS, which is not the tests' own.
"""

import json
import sys

from qgis.core import (
    QgsApplication,
    QgsDateTimeRange,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRectangle,
    QgsTemporalUtils,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDateTime, QSize, Qt

held = []


def day(moment):
    return moment.toString("yyyy-MM-dd") or None


def time_range(layer):
    time = layer.temporalProperties()
    if not time.isActive():
        return None
    first = layer.minimumValue(layer.fields().indexOf(time.startField()))
    last = layer.maximumValue(layer.fields().indexOf(time.endField()))
    return [day(moment) if moment else None for moment in (first, last)]


def facts(layer):
    renderer = layer.renderer()
    return {
        "valid": layer.isValid(),
        "view": layer.dataProvider().uri().table(),
        "filter": layer.subsetString(),
        "count": layer.featureCount(),
        "fetched": sum(feature.hasGeometry() for feature in layer.getFeatures()),
        "crs": layer.crs().authid(),
        "time": time_range(layer),
        "renderer": renderer.type(),
        "value": getattr(renderer, "classAttribute", lambda: None)(),
        "editable": layer.supportsEditing(),
    }


def nodes(group, path=()):
    for node in group.children():
        if hasattr(node, "layer"):
            yield "/".join([*path, node.name()]), node
        else:
            yield from nodes(node, (*path, node.name()))


def layer_at(path):
    return dict(nodes(QgsProject.instance().layerTreeRoot()))[path].layer()


def open_project(path):
    project = QgsProject.instance()
    assert project.read(path), project.error()
    span = project.timeSettings().temporalRange()
    found = QgsTemporalUtils.calculateTemporalRangeForProject(project)
    return {
        "crs": project.crs().authid(),
        "time": [day(span.begin()), day(span.end())],
        "time_of_layers": [day(found.begin()), day(found.end())],
        "layers": {
            name: facts(node.layer()) | {"visible": node.isVisible()}
            for name, node in nodes(project.layerTreeRoot())
        },
    }


def add_by_hand(source):
    layer = QgsVectorLayer(source, "by hand", "postgres")
    # As QGIS's dialogs do. The constructor loads the style too, but then resets its time settings.
    layer.loadDefaultStyle()
    return facts(layer)


def start_reading(path):
    """Leave a cursor open on the server, as QGIS does while it draws."""
    held.append(layer_at(path).getFeatures())
    return next(held[-1])["raised_effort"]


def values(path, field):
    return sorted(feature[field] for feature in layer_at(path).getFeatures())


def colours(paths, start, end, places):
    """What is drawn at each place in a frame of the time slider, which leaves out its end."""
    settings = QgsMapSettings()
    settings.setLayers([layer_at(path) for path in paths])
    settings.setDestinationCrs(QgsProject.instance().crs())
    settings.setOutputSize(QSize(400, 200))
    settings.setExtent(QgsRectangle(-100, -10, 0, 40))
    settings.setIsTemporal(True)
    frame = [QDateTime.fromString(text, Qt.ISODate) for text in (start, end)]
    settings.setTemporalRange(QgsDateTimeRange(*frame, True, False))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    pixels = (settings.mapToPixel().transform(*place) for place in places)
    image = job.renderedImage()
    return [image.pixelColor(int(pixel.x()), int(pixel.y())).name() for pixel in pixels]


def class_colour(path, value):
    return layer_at(path).renderer().symbolForValue(value).color().name()


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(globals()[name](*arguments)), flush=True)
