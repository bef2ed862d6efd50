// How many rows some patterns have, up to a limit.
CALL () {
{{patterns}}
RETURN target LIMIT $limit
}
RETURN count(*) AS matches
