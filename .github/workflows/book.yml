name: book

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions: {}

concurrency:
  group: ${{ github.workflow }}-${{ github.event_name }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  linux:
    name: The tests, the book and its pages, on Linux
    runs-on: ubuntu-latest
    timeout-minutes: 60
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: .ci/run
      - run: .venv/bin/python tools/pdf.py
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  other-systems:
    name: The tests and the book, on ${{ matrix.system }}
    strategy:
      fail-fast: false
      matrix:
        system: [macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python .ci/as_a_reader.py

  notebooks:
    name: Publish the notebooks that Binder and Colab open
    if: github.ref == 'refs/heads/main'
    needs: linux
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write # to replace the branch `notebooks`
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: true # the script pushes with them
      - uses: actions/download-artifact@v8
        with:
          name: github-pages
      - run: mkdir site && tar -xf artifact.tar -C site
      - run: python3 tools/publish_notebooks.py site

  pages:
    name: Publish the pages
    if: github.ref == 'refs/heads/main'
    needs: [linux, notebooks]
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      pages: write # to deploy
      id-token: write # to prove to GitHub Pages where the deployment comes from
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
