"""The machinery of many runs: grids, jobs, executors, leases and the sweep folder.

`cvmnet.studies` is its public face.
"""
