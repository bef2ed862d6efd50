// Texts that could be a misspelt one: of about its length, and with its start or its end.
MATCH (n{{labels}})
UNWIND $sources AS source
UNWIND [] + n[source] AS value
WITH toStringOrNull(value) AS text
WHERE $shortest <= size(text) <= $longest AND (toLower(text) STARTS WITH $start OR toLower(text) ENDS WITH $end)
WITH text LIMIT $limit
RETURN collect(text)
