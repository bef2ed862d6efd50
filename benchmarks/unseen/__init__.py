"""Real graphs with model-labelled questions, whose answers were fixed before kgneo first ran on them."""
