// Store some statistics, and delete those that are not to be kept. Setting the edition first locks its node,
// so that later writers take turns.
MERGE (statistics:KgneoStatistics {kgneo_slot: 1})
SET statistics.kgneo_edition = $edition
FOREACH (item IN $evidence |
  MERGE (evidence:KgneoEvidence {subject: item[0]})
  SET evidence.kgneo_data = item[1], evidence.kgneo_stamp = $stamp
)
WITH count(*) AS done
MATCH (outdated:KgneoEvidence) WHERE NOT outdated.subject IN $kept
DELETE outdated
