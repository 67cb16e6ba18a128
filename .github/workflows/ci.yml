name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  everything:
    name: All checks on Linux
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      # .ci/run would install these itself, but only as root.
      - name: Install pdflatex
        run: |
          sudo apt-get update -qq
          sudo apt-get install -y -qq --no-install-recommends texlive-latex-base texlive-pictures
      - run: .ci/run

  library:
    name: The library on ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    env:
      OMP_NUM_THREADS: "1"
      OPENBLAS_NUM_THREADS: "1"
      # The tests write and read text with mathematical symbols.
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install
        run: |
          python -m pip install --no-deps --requirement requirements.lock
          python -m pip install --no-deps --no-build-isolation --editable .
      - name: Test all but the workflow, the benchmarks and the manual
        run: >-
          python -m pytest -n auto --dist worksteal
          --ignore tests/workflow --ignore tests/replication
          --ignore tests/test_benchmarks.py --ignore tests/test_docs.py --ignore tests/test_examples.py
