"""Snapshots: a graph with its opinions, labels and parameters, in a file that others can open."""
