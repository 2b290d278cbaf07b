#!/usr/bin/env bash
# Installs the Debian packages that are missing for each group named, such as build or test.
set -euo pipefail

declare -A groups=(
  [build]="g++ make cmake libcli11-dev nlohmann-json3-dev libeigen3-dev libfmt-dev libfast-float-dev
    zlib1g-dev libmatio-dev libasio-dev"
  [test]="doctest-dev python3 python3-jsonschema python3-numpy python3-scipy gcc clang clang-tidy
    cppcheck binutils ninja-build dpkg-dev file groff-base parallel gcc-arm-none-eabi
    libnewlib-arm-none-eabi qemu-system-arm gcc-avr avr-libc simavr"
  [lint]="git clang clang-format clang-tidy libclang-rt-dev shellcheck mypy libboost-dev"
  [libc++]="clang-16 libc++-16-dev libc++abi-16-dev"
  [windows]="g++-mingw-w64-x86-64-posix libz-mingw-w64-dev wine wine64"
  [bench]="python3-scipy libboost-dev octave octave-control time"
)

if ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian: install the counterparts of these yourself, if they are missing:" >&2
  for group in "$@"; do echo "  ${groups[$group]}" >&2; done
  exit 0
fi

missing=()
for group in "$@"; do
  for package in ${groups[$group]}; do
    status=$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null || true)
    [[ $status == installed ]] || missing+=("$package")
  done
done
((${#missing[@]})) || exit 0

echo "Installing ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
((EUID == 0)) || as_root=(sudo "${as_root[@]}")
"${as_root[@]}" apt-get update -qq >&2
"${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
