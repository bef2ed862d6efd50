// Store a verdict on some patterns, in place of any earlier one.
UNWIND $patterns AS pattern
MERGE (verdict:KgneoVerdict {predicate: $predicate, pattern: pattern})
SET verdict.accepted = $accepted
