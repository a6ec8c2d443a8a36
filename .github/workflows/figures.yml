name: Figures

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  regenerate:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: envs/requirements.txt
      - name: Regenerate from an empty cache, and compare with the committed tables
        run: .ci/regenerate "$RUNNER_TEMP/fresh"
      - name: Upload the figures, tables and report
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v6
        with:
          name: figures
          path: |
            ${{ runner.temp }}/fresh/figures/
            ${{ runner.temp }}/fresh/results/*.*
      - name: Test
        run: envs/run pytest
