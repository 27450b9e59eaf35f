"""The place from which the command line imports `num_opinions`."""

from cvmnet._sweeps.records import num_opinions as num_opinions
