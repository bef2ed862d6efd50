// Drop the names of all terms.
MATCH (term:KgneoTerm)
DELETE term
