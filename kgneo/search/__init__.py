"""Patterns as automata, and the client's search for the paths of one edge, as the paper's SSB needs it."""
