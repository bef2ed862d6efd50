// Track predicates, or begin to untrack them. Questions stop reading a property that is on its way out.
UNWIND $predicates AS predicate
MERGE (tracked:KgneoTracked {predicate: predicate})
SET tracked.leaving = $leaving, tracked.version = CASE WHEN NOT $leaving THEN tracked.version END
