// The blocks of ids in which some node has one of the $keys.
MATCH (element) WHERE any(key IN keys(element) WHERE key IN $keys)
RETURN DISTINCT id(element) / $size AS block
