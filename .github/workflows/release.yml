# Builds the archives, the VS Code extension and the playground. For a tag, it puts them in a draft release.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  archive:
    strategy:
      fail-fast: false
      matrix:
        # The older the Linux, the more systems have its C library.
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      # The built-in specs are part of each checkpoint's fingerprint, so their line ends must not change.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal --no-self-update && rustup default stable
      - run: |
          archive=$(.ci/release)
          .ci/archive-check "$archive"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: target/dist/*
          if-no-files-found: error

  web:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install stable --profile minimal --target wasm32-unknown-unknown && rustup default stable
      - run: web/build && tar -czf bt-playground.tar.gz -C target playground
      - run: npm ci && npm run package && mv bt.vsix ../..
        working-directory: editors/vscode
      - uses: actions/upload-artifact@v4
        with:
          name: web
          path: |
            bt-playground.tar.gz
            bt.vsix
          if-no-files-found: error

  draft:
    if: github.ref_type == 'tag'
    needs: [archive, web]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: |
          sums=$(sha256sum -- *)
          echo "$sums" > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --repo "$GITHUB_REPOSITORY" --title "$GITHUB_REF_NAME" --notes "" -- *
        env:
          GH_TOKEN: ${{ github.token }}
