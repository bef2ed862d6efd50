"""The readers of formats that list nodes and edges, each with attributes of its own."""
