// Create or update entities from rows of [uri, types, properties]. A null removes its property.
UNWIND $rows AS row
MERGE (entity:Resource {uri: row[0]})
SET entity += row[2], entity:$(row[1])
