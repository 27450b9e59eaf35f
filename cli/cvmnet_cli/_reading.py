"""The names by which tests/io/test_flags.py imports the flags for reading a network file."""

from cvmnet_cli._flags.groups import expand_flags
from cvmnet_cli._flags.reading import ReadingFlags as Reading

__all__ = ["Reading", "expand_flags"]
