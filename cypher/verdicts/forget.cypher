// Delete the verdicts on some patterns.
MATCH (verdict:KgneoVerdict {predicate: $predicate}) WHERE verdict.pattern IN $patterns
DELETE verdict
