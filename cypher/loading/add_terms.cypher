// Remember the names of new terms. A row written twice does no harm.
UNWIND $rows AS row
CREATE (:KgneoTerm {kgneo_role: row[0], kgneo_term: row[1], kgneo_name: row[2]})
