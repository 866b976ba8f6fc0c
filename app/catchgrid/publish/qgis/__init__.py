"""`catchgrid qgis`, and the default styles. QGIS's XML is written directly: QGIS is not needed."""
