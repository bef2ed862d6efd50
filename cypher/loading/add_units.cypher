// Remember the units that the numbers of some attributes were in.
UNWIND $rows AS row
MERGE (:KgneoUnit {kgneo_attribute: row[0], kgneo_unit: row[1]})
