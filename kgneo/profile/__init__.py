"""What is true of a graph's predicates and types whatever is asked, and why kgneo believes it."""
