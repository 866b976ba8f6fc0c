# `make docs` builds the manual in site/. `.venv/bin/mkdocs serve` shows it as you edit.
site_name: catchgrid
site_description: Fisheries catch and effort files in, gridded estimates out as PostGIS layers
# Plain .html links, so that the site also opens from a folder.
use_directory_urls: false

theme:
  name: material
  font: false
  features: [navigation.tabs, navigation.sections, content.code.copy]

markdown_extensions:
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [app, etl]
          options:
            preload_modules: [catchgrid_etl]
            filters: public
            show_root_heading: true
            show_source: false
            separate_signature: true
            merge_init_into_class: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home:
      - index.md
      - how-to/install.md
      - accuracy.md
      - speed.md
      - glossary.md
      - reference/statistical-terms.md
      - upgrading.md
  - Tutorials:
      - tutorials/effort-map.md
      - tutorials/logbook-index.md
      - tutorials/catch-advice.md
  - How-to:
      - Load data:
          - how-to/loading.md
          - how-to/logbooks.md
          - how-to/sales-and-tacs.md
          - how-to/placing-shots.md
          - how-to/grids.md
          - how-to/inbox.md
      - Run analyses:
          - how-to/analyses.md
          - how-to/python.md
          - how-to/parallel.md
      - Total effort:
          - how-to/effdis.md
          - how-to/effdis-commissions.md
      - Indices of abundance:
          - how-to/cpue.md
          - how-to/cpue-time.md
          - how-to/fields.md
          - how-to/cpue-ccsbt.md
          - how-to/gam.md
      - Targeting:
          - how-to/targeting.md
          - how-to/cpue-targeting.md
          - how-to/market.md
      - Stocks and advice:
          - how-to/stock.md
          - how-to/harvest-rules.md
          - how-to/stock-2009.md
      - Use the results:
          - how-to/report.md
          - how-to/qgis.md
          - how-to/sql.md
          - how-to/sharing.md
      - Keep a database:
          - how-to/server.md
          - how-to/backups.md
  - Methods:
      - Total effort:
          - methods/counting-effort.md
          - methods/effdis-preparing.md
          - methods/effdis-method.md
          - methods/effdis-borrowing.md
          - methods/effdis-tuning.md
          - methods/effdis-accuracy.md
          - methods/effdis-comparisons.md
      - Indices of abundance:
          - methods/cpue-index.md
          - methods/cpue-study.md
          - methods/cpue-validation.md
          - methods/fields-method.md
          - methods/gam-and-mgcv.md
      - Targeting:
          - methods/targeting-model.md
          - methods/market-model.md
          - methods/targeting-checks.md
      - Stocks and advice:
          - methods/stock-model.md
          - methods/harvest-rules.md
      - Sharing:
          - methods/confidentiality.md
  - Reference:
      - Inputs:
          - reference/files.md
          - reference/task-data.md
          - reference/task-codes.md
          - reference/logbook-columns.md
          - reference/map-files.md
          - reference/logbook-checks.md
          - reference/geography.md
          - reference/rasters.md
          - reference/grids.md
          - reference/stock-files.md
      - Every analysis:
          - reference/findings.md
          - reference/screening.md
      - Total effort:
          - reference/effdis-settings.md
          - reference/effdis-results.md
      - Indices of abundance:
          - reference/cpue-settings.md
          - reference/cpue-results.md
          - reference/cpue-checks.md
          - reference/fields.md
          - reference/gam-formulas.md
          - reference/gam-fitting.md
      - Targeting:
          - reference/targeting-settings.md
          - reference/targeting-results.md
          - reference/market.md
      - Stocks and advice:
          - reference/stock-settings.md
          - reference/stock-results.md
          - reference/harvest-rules.md
      - Programming:
          - reference/python.md
          - reference/schema.md
  - Developing:
      - architecture.md
      - how-to/releasing.md
