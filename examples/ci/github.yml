# GitHub Actions: builds posctl once as a .deb, checks the design, and splits a batch four ways.
# It expects plant.json at the top of your repository. Set POSCTL_SOURCE to the folder that holds
# posctl's source, such as a submodule. If you commit the generated C, add `posctl codegen --check`
# after `posctl design`.
name: ripple
on: [push, pull_request]
env:
  POSCTL_SOURCE: third_party/posctl
jobs:
  design:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - run: |
          apt-get update
          apt-get install -y git g++ cmake make dpkg-dev file libcli11-dev nlohmann-json3-dev libeigen3-dev libfmt-dev libfast-float-dev zlib1g-dev libmatio-dev libasio-dev
      - uses: actions/checkout@v7
        with: {submodules: true}
      - run: |
          cmake -S "$POSCTL_SOURCE" -B build-posctl
          cmake --build build-posctl --parallel "$(nproc)" --target package
          cp build-posctl/posctl_*.deb posctl.deb
          apt-get install -y ./posctl.deb
          posctl design plant.json
          posctl simulate --junit checks.xml
      - uses: actions/upload-artifact@v7
        if: always()
        with:
          name: design
          path: |
            posctl.deb
            controller.json
            checks.xml
  shard:
    needs: design
    runs-on: ubuntu-latest
    container: debian:12
    strategy:
      matrix: {shard: [1, 2, 3, 4]}
    steps:
      - uses: actions/download-artifact@v8
        with: {name: design}
      - run: |
          apt-get update && apt-get install -y ./posctl.deb
          posctl simulate --monte-carlo 2000 --shard ${{ matrix.shard }}/4 > shard-${{ matrix.shard }}.json
      - uses: actions/upload-artifact@v7
        with:
          name: shard-${{ matrix.shard }}
          path: shard-*.json
  merge:
    needs: shard
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      - uses: actions/download-artifact@v8
        with: {merge-multiple: true}
      - run: |
          apt-get update && apt-get install -y ./posctl.deb
          posctl merge shard-*.json --junit batch.xml --csv batch.csv
      - uses: actions/upload-artifact@v7
        if: always()
        with: {name: batch, path: batch.*}
