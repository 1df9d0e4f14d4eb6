name: Test and bundle

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test-and-bundle:
    strategy:
      fail-fast: false
      matrix:
        # A Linux bundle runs on systems no older than the one that built it.
        system: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Install Qt's libraries
        if: runner.os == 'Linux'
        run: sudo "$(command -v python)" scripts/environment.py
      - name: Test
        run: python scripts/test.py
      - name: Bundle
        run: python scripts/bundle.py -o dist
      - uses: actions/upload-artifact@v6
        with:
          name: wmstudio-${{ runner.os }}
          path: dist/wmstudio-*
          if-no-files-found: error
