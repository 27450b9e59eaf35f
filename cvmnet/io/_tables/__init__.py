"""Tables of edges, neighbours, matrices and nodes: each reading is tested against the content."""
