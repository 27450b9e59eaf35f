"""Tables with a row for each node.

load.py finds and opens such a table, parse.py splits it into columns, and join.py finds its column
of ids and adds the other columns to the network.
"""
