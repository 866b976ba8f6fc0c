"""Results that people can open: the report, exports and the QGIS project.

Internal. The public interface is the `report`, `export` and `qgis` commands and the `pub` schema.
"""
