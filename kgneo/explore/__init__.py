"""Finding one's way in a graph: what it holds, and what its entities are called. Nothing here writes."""
