#!/usr/bin/env bash
# clang-format, shellcheck, mypy and clang-tidy. The tests lint the C that codegen emits.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-packages.sh build test lint
files() { git ls-files -z --cached --others --exclude-standard "$@"; }

files '*.cpp' '*.hpp' '*.c' '*.h' | xargs -0 clang-format --dry-run --Werror
files '*.sh' '*.bash' .ci/run | xargs -0 shellcheck
for folder in bench bench/target; do
  /usr/bin/python3 -m mypy --strict --cache-dir build-lint/mypy "$folder"/*.py
done

# clang-tidy takes the units that the build compiles, and then the programs that are built apart.
cmake -S . -B build-lint --log-level=WARNING -DPOSCTL_TESTS=ON -DCMAKE_CXX_COMPILER=clang++
{
  sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build-lint/compile_commands.json | grep -v embedded.cpp | tr '\n' '\0'
  files 'bench/*.cpp' 'tests/fuzz/*.cpp'
} | xargs -0 -n 1 -P "$(nproc)" clang-tidy -p build-lint --config-file=.clang-tidy --quiet \
  2> >(grep -v 'warnings\? generated' >&2)
echo "Lint is clean."
