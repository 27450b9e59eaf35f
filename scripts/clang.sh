#!/bin/sh
# Builds the engines with Clang, with warnings as errors. conda uses Clang and libc++ on macOS.
# With the argument `test`, it also runs the engines' tests on the two builds for this machine.
set -eu
cd "$(dirname "$0")/.."
if [ "$(uname)" != Linux ]; then
  echo "Skipping the Clang builds, which need Linux. On a Mac, make test builds with Clang already"
  exit 0
fi

python=$PWD/.venv/bin/python
folder=$PWD/build/clang

# The package ziglang holds a recent Clang, libc++ and the C headers of macOS.
"$python" -m pip install --quiet 'ziglang==0.17.1'
zig=$("$python" -c 'import ziglang; print(ziglang.__path__[0])')

rm -rf "$folder"
mkdir -p "$folder"

# CMake wants the compiler to be one program.
write_compiler() {
  printf '#!/bin/sh\nexec %s "$@"\n' "$2" >"$folder/$1"
  chmod +x "$folder/$1"
}

build() {
  name=$1
  shift
  CXX="$folder/clang-$name" "$python" -m pip install --quiet --no-deps --target "$folder/$name" \
    --config-settings cmake.define.CVMNET_WERROR=ON --config-settings install.strip=false "$@" .
}

echo "Compiling the packed engine for macOS on arm64, with Clang and libc++"
# Debian's pyconfig.h only chooses among files for Linux, so put the chosen one in its place.
python_headers=$("$python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
multiarch=$("$python" -c 'import sysconfig; print(sysconfig.get_config_var("MULTIARCH"))')
chosen=$(dirname "$python_headers")/$multiarch/$(basename "$python_headers")/pyconfig.h
cp -RL "$python_headers" "$folder/python-headers"
if [ -f "$chosen" ]; then
  cp "$chosen" "$folder/python-headers"
fi
"$zig/zig" c++ -target aarch64-macos.11.0 -std=c++20 -O3 -g0 -Wall -Wextra -Werror \
  -DMODULE_NAME=_packed_portable -isystem "$folder/python-headers" \
  -isystem "$("$python" -c 'import pybind11; print(pybind11.get_include())')" \
  -I cvmnet/simulation/cpp \
  -c cvmnet/simulation/cpp/bindings/packed_module.cc -o "$folder/packed-macos-arm64.o"

# The in-place engine must share its C++ library with graph-tool, which here is libstdc++.
echo "Building the packed engine for this machine, with Clang and libc++"
write_compiler clang-libc++ "'$zig/zig' c++ -g0"
build libc++ --config-settings cmake.define.CVMNET_IN_PLACE=OFF

echo "Building both engines for this machine, with Clang and libstdc++"
write_compiler clang-libstdc++ "'$zig/zig' clang --driver-mode=g++ -resource-dir '$zig/lib'"
build libstdc++

if [ "${1:-}" = test ]; then
  "$python" -P scripts/test_other_build.py "$folder/libstdc++" "clang version" tests/simulation
  "$python" -P scripts/test_other_build.py "$folder/libc++" "clang version" \
    tests/simulation/test_properties.py tests/simulation/test_exactness.py
fi
