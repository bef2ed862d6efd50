// Every calibrated threshold, with the embedding model that it was found for.
MATCH (threshold:KgneoThreshold)
RETURN threshold.rule, threshold.tau, threshold.model
