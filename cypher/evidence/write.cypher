// Store all evidence in one transaction.
UNWIND $evidence AS item
MERGE (evidence:KgneoEvidence {subject: item[0]})
SET evidence.kgneo_data = item[1], evidence.kgneo_stamp = $stamp
