"""The `cvmnet` command. It parses the flags, calls the library and prints the result.

The package has no Python interface apart from `main`.
"""

from cvmnet_cli._app import main

__all__ = ["main"]
