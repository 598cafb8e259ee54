name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-latest, python: "3.11"}
          - {os: ubuntu-latest, python: "3.x"}
          - {os: macos-latest, python: "3.13"}  # ARM
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - if: runner.os == 'Linux'  # elsewhere, the tests that compile LaTeX say that they were skipped
        run: sudo apt-get update && sudo apt-get install --yes --no-install-recommends texlive-latex-base
      - run: .ci/run
