// Loads find an entity by its uri.
CREATE CONSTRAINT kgneo_resource_uri IF NOT EXISTS
FOR (entity:Resource) REQUIRE entity.uri IS UNIQUE;

// Questions find an anchor by its name.
CREATE RANGE INDEX kgneo_resource_name IF NOT EXISTS
FOR (entity:Resource) ON (entity.name);

// `kgneo find` searches the words of names, whatever their case and accents.
CREATE FULLTEXT INDEX kgneo_names IF NOT EXISTS
FOR (entity:Resource) ON EACH [entity.name]
OPTIONS {indexConfig: {`fulltext.analyzer`: 'standard-folding'}};
