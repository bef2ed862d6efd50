// Return a rule to its own threshold.
MATCH (threshold:KgneoThreshold {rule: $rule})
DELETE threshold
RETURN count(*)
