#!/usr/bin/env bash
# Fuzzes the readers with libFuzzer, under AddressSanitizer and UndefinedBehaviorSanitizer.
#
# usage: scripts/fuzz.sh [SECONDS [TARGET...]]
#
# Each target (quantity, spec, scenario, log; default all) runs for SECONDS (default 30) on one core.
# Needs clang and its runtime (Debian: clang, libclang-rt-dev). The corpus, and the input behind any
# failure, stay in build-fuzz/; pass that input to build-fuzz/TARGET to replay it.
set -euo pipefail
cd "$(dirname "$0")/.."

seconds=${1:-30}
if [[ ! $seconds =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: scripts/fuzz.sh [SECONDS [TARGET...]]" >&2
  exit 2
fi
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=(quantity spec scenario log)

out=build-fuzz
flags=(-std=c++20 -O1 -gline-tables-only -Isrc -isystem /usr/include/eigen3 -D_GLIBCXX_ASSERTIONS
  '-fsanitize=address,undefined,float-cast-overflow' -fno-sanitize-recover=all)
# Only what reads input, so that the rest need not be compiled. A method's design is never called.
sources=(src/core/{quantity,text,typed_text,units}.cpp src/lti/wide.cpp src/text/*.cpp src/drive/plant/*.cpp
  src/drive/{disturbance,requirement,scenario_reader,sensor,sensor_error,spec_keys,speed_loop}.cpp
  src/methods/{method,plant_file}.cpp src/methods/*/method.cpp
  src/measure/{fft,log,spectrum,timing}.cpp src/measure/{log,spectrum}/*.cpp)

mkdir -p "$out"
objects=()
for source in "${sources[@]}"; do
  object=$out/${source//\//-}.o
  objects+=("$object")
  if [[ ! $object -nt $source || -n $(find src -name '*.hpp' -newer "$object") ]]; then
    clang++ "${flags[@]}" -fsanitize=fuzzer-no-link -c "$source" -o "$object"
  fi
done

for target in "${targets[@]}"; do
  clang++ "${flags[@]}" -fsanitize=fuzzer "tests/fuzz/${target}_fuzzer.cpp" "${objects[@]}" -lfmt \
    -Wl,--unresolved-symbols=ignore-all -no-pie -o "$out/$target"
  corpus=$out/corpus/$target
  mkdir -p "$corpus"
  cp "tests/fuzz/seeds/$target"/* "$corpus"
  if [[ $target == spec ]]; then cp --backup=numbered examples/*.json src/methods/*/starter.json "$corpus"; fi
  "$out/$target" -max_total_time="$seconds" -timeout=5 -max_len=4096 -verbosity=0 \
    -print_funcs=0 -print_final_stats=1 -artifact_prefix="$out/$target-" "$corpus"
done
