// Every trait that a user has set.
MATCH (setting:KgneoTrait)
RETURN setting.predicate, setting.kgneo_trait
