# Builds the program for each system, and keeps an archive of it. The tests are in .ci/run.
name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # An old release, as the program needs a C library at least as new as the one that it was built with.
          - { runner: ubuntu-22.04, name: linux-x86_64 }
          - { runner: windows-latest, name: windows-x86_64 }
          - { runner: macos-latest, name: macos-aarch64 }
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    env:
      FOLDER: terrella-${{ matrix.name }}
    steps:
      - uses: actions/checkout@v4

      - name: Install Rust
        run: rustup toolchain install stable --profile minimal && rustup default stable

      # With no Vulkan SDK, cargo builds shaderc from source. The runners have the cmake, git and Python that it needs.
      - name: Install Ninja
        if: runner.os == 'Windows'
        run: command -v ninja || choco install ninja --no-progress

      - uses: actions/cache@v4
        with:
          path: |
            ~/.cargo/registry
            target
          key: ${{ matrix.name }}-${{ hashFiles('Cargo.lock') }}

      - name: Build
        run: cargo build --release --locked

      - name: Run what needs no GPU
        run: echo 42.5 1.5 | target/release/terrella height

      - name: Package
        run: |
          mkdir "$FOLDER"
          cp -R README.md CONTRIBUTING.md LICENSE-APACHE LICENSE-MIT docs scenes "$FOLDER"
          if [ "$RUNNER_OS" = Windows ]; then
            cp target/release/terrella.exe "$FOLDER"
            7z a "$FOLDER.zip" "$FOLDER"
          else
            cp target/release/terrella "$FOLDER"
            tar -czf "$FOLDER.tar.gz" "$FOLDER"
          fi

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ env.FOLDER }}
          path: ${{ env.FOLDER }}.*
          if-no-files-found: error
