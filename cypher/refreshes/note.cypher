// Change the record of refreshes. A null in $fields removes that property.
MERGE (record:KgneoRefresh {slot: 1})
SET record += $fields
