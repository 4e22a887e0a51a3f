name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tests:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v6
      # The container has no Go, so this installs actionlint for it under tmp/.
      - run: .ci/actions/check --install-only
      # The tests run as root, start engines of their own, and need Debian's packages.
      - run: >-
          docker run --rm --init --privileged --env CI=true --volume "$PWD:/source:ro" --volume /tmp node:20-bookworm
          bash -c 'cp -r /source /spin-node && /spin-node/.ci/run'

  action:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    strategy:
      matrix:
        node: [20, 24]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: ${{ matrix.node }}
      - name: A list of clients finalizes
        uses: ./
        with:
          clients: sim:4
          key-life: 1h
          offset: auto
          finalized: 3
      - name: A network folder passes a scenario, in containers
        uses: ./
        with:
          network-dir: sim-devnet
          mode: docker
          scenario: partition-and-heal
          sudo: true
      - name: A matrix passes
        uses: ./
        with:
          command: matrix
          clients: sim
