// A pattern has one verdict for each predicate.
CREATE CONSTRAINT kgneo_verdict_key IF NOT EXISTS
FOR (verdict:KgneoVerdict) REQUIRE (verdict.predicate, verdict.pattern) IS UNIQUE;

// A match rule has one calibrated threshold.
CREATE CONSTRAINT kgneo_threshold_rule IF NOT EXISTS
FOR (threshold:KgneoThreshold) REQUIRE threshold.rule IS UNIQUE;

// A question finds its stored evidence through this constraint's index.
CREATE CONSTRAINT kgneo_evidence_subject IF NOT EXISTS
FOR (evidence:KgneoEvidence) REQUIRE evidence.subject IS UNIQUE;
