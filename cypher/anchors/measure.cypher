// The labels and the degrees of the nodes that a search finds, and of those that are the same as them.
CALL () {
{{search}}
}
{{twins}}
RETURN [id(n), labels(n), COUNT { (n)-->() }, COUNT { (n)<--() }]
