// Store a rule's calibrated threshold, in place of any earlier one.
MERGE (threshold:KgneoThreshold {rule: $rule})
SET threshold.tau = $tau, threshold.model = $model
