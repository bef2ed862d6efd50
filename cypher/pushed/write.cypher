// Store a rule file, unless the stored one is none of $known. Return the stamp of the one that is stored then.
// The first SET locks the stamp before it is read. Every question reads the stamp, so the text stands apart.
MERGE (stamp:KgneoRules {slot: 1})
SET stamp.locked = true
REMOVE stamp.locked
WITH stamp, coalesce(stamp.kgneo_checksum, '') AS before
FOREACH (_ IN CASE WHEN before <> $checksum AND (before IN $known OR $force) THEN [1] ELSE [] END |
  SET stamp.kgneo_checksum = $checksum, stamp.kgneo_by = $by, stamp.kgneo_pushed = timestamp()
  MERGE (file:KgneoRuleFile {slot: 1})
  SET file = {slot: 1, kgneo_text: $text}
)
RETURN properties(stamp)
