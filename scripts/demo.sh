#!/usr/bin/env bash
# Builds posctl, and runs the README's commands on simulated motors in build/demo.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/build.sh >&2
PATH=$PWD/build:$PATH
mkdir -p build/demo
cp examples/paper.json build/demo/plant.json
cp examples/gimbal.json build/demo
cd build/demo

run() {
  printf '\n$ %s\n' "$*"
  "$@"
}
run posctl design plant.json
run posctl codegen --target c
run posctl simulate --speed 1500rpm
run posctl tune gimbal.json --html tune.html
