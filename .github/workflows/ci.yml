# All that can run without the reference data, whose tests are skipped. .ci/run runs those too.
name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
        with:
          # A test installs catchgrid from the checkout's own git URL.
          fetch-depth: 0
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - name: Install the programs that some tests need
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq --no-install-recommends mdbtools pgbouncer
      - run: make lint
      - run: make docs
      - run: make test
