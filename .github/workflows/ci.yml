name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # Debian, since the tests' servers and browser are its packages.
    container:
      image: node:22-bookworm
      options: --init --shm-size 1g
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 10.0.x
      - run: git config --global --add safe.directory '*'
      - run: .ci/run
      - name: Audit what is deployed
        run: WATCHPOST_MODEL=none npm run package && npm audit --omit=dev --prefix build/package
