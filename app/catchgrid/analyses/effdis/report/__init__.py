"""What the report, the exports and QGIS show."""
