# Builds and tests the CPU backend on each system, and makes its wheels. .ci/run has the whole of Linux's checks.
name: systems

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: scripts/test

  library:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: macos-15, shell: bash}
          - {os: windows-2025, shell: "msys2 {0}"}
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: ${{ matrix.shell }}
    steps:
      - uses: actions/checkout@v4
      - if: runner.os == 'macOS'
        run: brew install cli11 fast_float fmt googletest highway nlohmann-json rapidcheck
      - if: runner.os == 'Windows'
        uses: msys2/setup-msys2@v2
        with:
          msystem: ucrt64
          pacboy: >-
            cli11:p cmake:p expat:p fmt:p gcc:p gtest:p highway:p libiconv:p ninja:p nlohmann-json:p python:p
            rapidcheck:p zlib:p
      - run: cmake --preset cpu -DCOMMDET_TESTS=ON -DCOMMDET_MPI=OFF && cmake --build --preset cpu
      - run: ctest --test-dir build/cpu --output-on-failure -L cpu

  wheels:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-15, windows-2025]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install "cibuildwheel>=3" && cibuildwheel --output-dir wheels
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-${{ matrix.os }}
          path: wheels
