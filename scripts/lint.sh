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

# Its own folder, because clang cannot read GCC's precompiled headers.
cmake -S . -B build-lint --log-level=WARNING -DPOSCTL_TESTS=ON -DCMAKE_CXX_COMPILER=clang++ \
  -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON
files '*.cpp' | xargs -0 -n 4 -P "$(nproc)" clang-tidy -p build-lint --quiet 2> >(grep -v 'warnings\? generated' >&2)
echo "Lint is clean."
