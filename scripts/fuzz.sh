#!/usr/bin/env bash
# Fuzzes the readers and anticog with libFuzzer, under AddressSanitizer and UndefinedBehaviorSanitizer.
#
# usage: scripts/fuzz.sh [SECONDS [TARGET...]]
#
# Each target (quantity, spec, scenario, log, anticog; default all) runs for SECONDS (default 30) on
# one core. Needs clang and its runtime (Debian: clang, libclang-rt-dev). The corpus, and the input
# behind any failure, stay in build-fuzz/; pass that input to build-fuzz/TARGET to replay it.
set -euo pipefail
cd "$(dirname "$0")/.."

seconds=${1:-30}
if [[ ! $seconds =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: scripts/fuzz.sh [SECONDS [TARGET...]]" >&2
  exit 2
fi
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=(quantity spec scenario log anticog)

out=build-fuzz
# -O0 keeps the build short. For a long run, -O1 pays.
# anticog gets the map of an AVR, whose end is soon reached.
checked=(-O0 -gline-tables-only -DANTICOG_MAP_BYTES=340 -ffunction-sections -fdata-sections
  '-fsanitize=address,undefined,float-cast-overflow,fuzzer-no-link' -fno-sanitize-recover=all)
flags=(-std=c++20 "${checked[@]}" -I. -Isrc -isystem /usr/include/eigen3 -D_GLIBCXX_ASSERTIONS)

# compile NAME SOURCE...: as one unit, like the build, in the background and one to a core.
running=0
wait_until_running() {
  for (( ; running > $1; running--)); do wait -n; done
}
compile() {
  local object=$out/$1.o
  shift
  [[ ! -f $object || -n $(find "$@" scripts/fuzz.sh -newer "$object") ||
    -n $(find src -name '*.h*' -newer "$object") ]] || return 0
  wait_until_running $(($(nproc) - 1))
  printf '#include "%s"\n' "$@" | clang++ "${flags[@]}" -x c++ -c - -o "$object" &
  running=$((running + 1))
}

# Only what reads input. The linker drops what no target reaches, and refuses what is missing.
mkdir -p "$out"/{readers,targets}
compile readers/text src/text/*.cpp
compile readers/drive src/drive/*.cpp
compile readers/plant src/drive/plant/*.cpp
compile readers/measure src/measure/{cogging_table,fft,log,spectrum,timing}.cpp
compile readers/log src/measure/log/*.cpp
compile readers/orders src/measure/orders/*.cpp
compile readers/spectrum src/measure/spectrum/*.cpp
compile readers/core src/core/*.cpp
compile readers/lti src/lti/wide.cpp
for target in "${targets[@]}"; do
  compile "targets/$target" "tests/fuzz/${target}_fuzzer.cpp"
  if [[ $target == spec ]]; then
    compile targets/spec-methods src/methods/{method,plant_file}.cpp src/methods/*/method.cpp
  elif [[ $target == anticog ]]; then
    printf '#include "%s"\n' src/anticog/*.c |
      clang -std=c99 "${checked[@]}" -I. -x c -c - -o "$out/targets/anticog-library.o"
  fi
done
wait_until_running 0

for target in "${targets[@]}"; do
  clang++ "${flags[@]}" -fsanitize=fuzzer "$out/targets/$target"*.o "$out"/readers/*.o -lfmt -lz \
    -Wl,--gc-sections,-z,start-stop-gc -o "$out/$target"
  corpus=$out/corpus/$target
  mkdir -p "$corpus"
  lengths=(-max_len=4096)
  if [[ $target == anticog ]]; then
    lengths=(-max_len=600 -len_control=0) # Any bytes are a session, so it needs no seeds.
  else
    cp "tests/fuzz/seeds/$target"/* "$corpus"
  fi
  if [[ $target == spec ]]; then cp --backup=numbered examples/*.json src/methods/*/starter.json "$corpus"; fi
  "$out/$target" -max_total_time="$seconds" -timeout=5 "${lengths[@]}" -verbosity=0 \
    -print_funcs=0 -print_final_stats=1 -artifact_prefix="$out/$target-" "$corpus"
done
