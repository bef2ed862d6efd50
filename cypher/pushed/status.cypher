// The stamp of the pushed rules, and the drift that a refresh last found in them.
MATCH (stamp:KgneoRules), (file:KgneoRuleFile)
RETURN properties(stamp), file.kgneo_drift, file.kgneo_unchecked
