// Leave a predicate to the profile again.
MATCH (setting:KgneoTrait {predicate: $predicate})
DELETE setting
