"""One module for each command.

A command's docstring and the `help` of its flags are what `--help` prints. To keep that quick, a
module must not load numpy or graph-tool when it is imported. So it imports such parts of the
library inside its functions, or writes `cvmnet.studies.sweep`, which loads them on first use.
"""
