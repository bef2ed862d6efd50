// The first distinct nodes that some patterns match.
{{patterns}}
WITH DISTINCT target LIMIT $limit
RETURN collect(id(target))
