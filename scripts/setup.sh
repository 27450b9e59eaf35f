#!/bin/sh
# Installs cvmnet and its development tools into .venv, on top of a Python that has graph-tool.
set -eu
cd "$(dirname "$0")/.."

SYSTEM_PYTHON=/usr/bin/python3
DEBIAN_PACKAGES="python3-graph-tool python3-cairo python3-matplotlib python3-pandas
  python3-zstandard python3-venv python3-dev g++ cmake ninja-build libboost-python-dev
  libsparsehash-dev ca-certificates python3-gi-cairo gir1.2-gtk-3.0"

has_graph_tool() { "$1" -I -c 'import graph_tool' 2>/dev/null; }

suggest_conda() {
  cat >&2 <<END
$1 Get graph-tool with conda, then run make again:

  conda env create -f environment.yml && conda activate cvmnet
END
  exit 1
}

install_debian_packages() {
  missing=
  for package in $DEBIAN_PACKAGES; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
      missing="$missing $package"
  done
  [ -n "$missing" ] || return 0
  echo "These system packages will be installed with apt-get:$missing"
  as_root=
  if [ "$(id -u)" -ne 0 ]; then
    command -v sudo >/dev/null || suggest_conda "That needs root, and there is no sudo."
    as_root=sudo
  fi
  $as_root apt-get update -qq || echo "apt-get update failed; trying the lists at hand." >&2
  # shellcheck disable=SC2086
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    $missing || suggest_conda "apt-get could not install them."
}

python=
for candidate in "${CONDA_PREFIX:-/nonexistent}/bin/python" python3 "$SYSTEM_PYTHON"; do
  if has_graph_tool "$candidate"; then
    python=$("$candidate" -I -c 'import os, sys; print(os.path.realpath(sys.executable))')
    break
  fi
done

if [ -z "$python" ] || [ "$python" = "$(realpath "$SYSTEM_PYTHON" 2>/dev/null)" ]; then
  if command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; then
    install_debian_packages
    python=$SYSTEM_PYTHON
  fi
fi
[ -n "$python" ] || suggest_conda "No Python here can import graph-tool."

echo "Using graph-tool from $python"
has_graph_tool .venv/bin/python || "$python" -m venv --clear --system-site-packages .venv
has_graph_tool .venv/bin/python || suggest_conda "A venv made from $python cannot see graph-tool."

# graph-tool crashes beside any numpy but the one that it was built with.
"$python" -I -c 'import numpy; print(f"numpy=={numpy.__version__}")' >.venv/constraints.txt
echo "Building cvmnet, which takes a minute or two"
.venv/bin/python -m pip install --quiet --constraint .venv/constraints.txt --editable '.[dev]'

# pip hides the build's warnings.
.venv/bin/python -I - <<'END'
from cvmnet.simulation._cpp_modules import in_place_failure

if failure := in_place_failure():
    print(f"Note: runs are the same, but the engine graph-tool is not available: {failure}")
END
