# conda env create --file environment.yml, from the top of a checkout. See docs/how-to/install.md.
name: catchgrid
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  # For pg_dump and pg_restore. On Linux and macOS, `conda install postgis` then gives the private
  # cluster; it is not listed here so that this file serves on Windows too.
  - postgresql
  - pip:
      - --constraint constraints.txt
      - .
