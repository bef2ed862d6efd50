"""From plain words to statements, by the graph's names and by what it connects."""
