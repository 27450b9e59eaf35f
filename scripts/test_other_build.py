"""Run tests on a build of cvmnet in another folder, in place of the editable install.

Usage: python -P scripts/test_other_build.py FOLDER MARK PYTEST_ARGUMENT...

MARK is text that the compiled engine must contain, such as the name of its compiler.
It proves that the tests run on the build that was meant.
"""

import sys
from pathlib import Path

import pytest


def main(folder: str, mark: str, *pytest_arguments: str) -> int:
    # The editable install has an import hook, which would win over the folder.
    sys.meta_path = [hook for hook in sys.meta_path if "ScikitBuild" not in type(hook).__name__]
    sys.path.insert(0, str(Path(folder).resolve()))

    from cvmnet.simulation import _packed_portable

    engine = Path(_packed_portable.__file__)
    if mark.encode() not in engine.read_bytes():
        sys.exit(f"{engine} was loaded, which does not contain {mark!r}.")
    return pytest.main(["-q", *pytest_arguments])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
