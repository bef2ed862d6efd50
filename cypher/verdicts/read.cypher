// Every stored verdict.
MATCH (verdict:KgneoVerdict)
RETURN verdict.predicate, verdict.pattern, verdict.accepted
ORDER BY verdict.predicate, verdict.pattern
