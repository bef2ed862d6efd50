// Delete all stored evidence, and a blank whose making registers the label and the keys.
MERGE (blank:KgneoEvidence {subject: ''})
SET blank.kgneo_stamp = '', blank.kgneo_data = ''
WITH count(*) AS done
MATCH (evidence:KgneoEvidence)
DELETE evidence
