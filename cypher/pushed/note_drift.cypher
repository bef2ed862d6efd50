// Note what a refresh has found, unless other rules were pushed meanwhile.
MATCH (stamp:KgneoRules)
SET stamp.locked = true
REMOVE stamp.locked
WITH stamp WHERE stamp.kgneo_checksum = $checksum
MATCH (file:KgneoRuleFile)
SET file.kgneo_drift = $drift, file.kgneo_unchecked = $unchecked
