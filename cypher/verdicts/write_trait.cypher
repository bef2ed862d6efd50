// Set a predicate's trait, in place of any earlier one.
MERGE (setting:KgneoTrait {predicate: $predicate})
SET setting.kgneo_trait = $trait
