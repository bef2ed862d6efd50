// Delete the pushed rules, if they are still those of $checksum.
MATCH (stamp:KgneoRules)
SET stamp.locked = true
REMOVE stamp.locked
WITH stamp WHERE stamp.kgneo_checksum = $checksum
MATCH (file:KgneoRuleFile)
DELETE stamp, file
RETURN count(*)
