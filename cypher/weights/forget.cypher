// The last step of untracking, after the properties are gone.
MATCH (tracked:KgneoTracked {predicate: $predicate, leaving: true})
DELETE tracked
