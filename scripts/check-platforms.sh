#!/usr/bin/env bash
# Builds posctl with clang 16 and libc++, and as a self-contained posctl.exe with MinGW. Runs the
# main job with each, the latter under Wine. It takes minutes. CXXFLAGS defaults to -O2.
#
# usage: scripts/check-platforms.sh [libc++] [windows]     (default: both)
set -euo pipefail
cd "$(dirname "$0")/.."

build() {
  cmake -S . -B "$1" --log-level=WARNING -DPOSCTL_WERROR=ON -DCMAKE_BUILD_TYPE=None "${@:2}"
  cmake --build "$1" --target posctl --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
}

run_tests() {
  for test in main_job platform; do
    POSCTL=$PWD/$1/posctl PYTHONPATH=tests/support /usr/bin/python3 -B "tests/cli/test_$test.py"
  done
}

check_libcxx() {
  build build-libcxx -DCMAKE_CXX_COMPILER=clang++-16 "-DCMAKE_CXX_FLAGS=$flags -stdlib=libc++"
  run_tests build-libcxx
}

check_windows() {
  # But for zlib, the libraries are only headers. A copy keeps the rest of /usr/include away from
  # MinGW. Debian has no matio for Windows.
  local root=$PWD/build-windows/libraries
  mkdir -p "$root"
  dpkg-query --listfiles libcli11-dev nlohmann-json3-dev libeigen3-dev libfmt-dev libfmt9 \
    libfast-float-dev libasio-dev | grep -E '^/usr/(include|lib)/|/cmake/' | cut -c2- |
    tar -C / --no-recursion -cf - -T - | tar -C "$root" -xf -
  build build-windows --toolchain cmake/mingw.cmake "-DCMAKE_CXX_FLAGS=$flags" \
    "-DCMAKE_PREFIX_PATH=$root/usr" "-Dfmt_DIR=$(echo "$root"/usr/lib/*/cmake/fmt)" \
    -DZLIB_INCLUDE_DIR=/usr/x86_64-w64-mingw32/include \
    -DZLIB_LIBRARY=/usr/x86_64-w64-mingw32/lib/libz.a

  if x86_64-w64-mingw32-objdump -p build-windows/posctl.exe | grep 'DLL Name' |
    grep -viE ' (kernel32|msvcrt|advapi32|shell32|ws2_32|mswsock)\.dll'; then
    echo "posctl.exe needs those, which are not part of Windows." >&2
    exit 1
  fi
  export WINEPREFIX=$PWD/build-windows/wine WINEDEBUG=-all LC_ALL=C.UTF-8
  printf '#!/bin/sh\nexec wine "%s" "$@"\n' "$PWD/build-windows/posctl.exe" >build-windows/posctl
  chmod +x build-windows/posctl
  # Started here, Wine's services neither start again for each command nor hold its pipes open.
  mkdir -p "$WINEPREFIX"
  wineserver --persistent
  trap 'wineserver --kill' EXIT
  wineboot --init >build-windows/wine.log 2>&1
  run_tests build-windows
}

flags=${CXXFLAGS:--O2}
(($# > 0)) || set -- libc++ windows
for platform in "$@"; do
  case $platform in
    libc++) check=check_libcxx ;;
    windows) check=check_windows ;;
    *)
      echo "usage: scripts/check-platforms.sh [libc++] [windows]" >&2
      exit 2
      ;;
  esac
  scripts/install-packages.sh build test "$platform"
  "$check"
  echo "With $platform, posctl builds and runs the main job."
done
