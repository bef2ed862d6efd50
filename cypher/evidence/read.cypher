// The stored statistics of some subjects, in one format.
MATCH (evidence:KgneoEvidence) WHERE evidence.subject IN $subjects.list AND evidence.kgneo_stamp = $stamp
RETURN evidence.subject, evidence.kgneo_data
