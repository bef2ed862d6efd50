// The subjects whose stored evidence still holds.
MATCH (evidence:KgneoEvidence) WHERE evidence.kgneo_stamp = $stamp
RETURN collect(evidence.subject)
