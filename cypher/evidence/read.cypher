// The stored evidence of one subject, if it still holds.
MATCH (evidence:KgneoEvidence {subject: $subject}) WHERE evidence.kgneo_stamp = $stamp
RETURN evidence.kgneo_data
