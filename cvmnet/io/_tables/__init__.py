"""Tables of edges: edge lists, rows of neighbours and matrices. Start with read.py."""
