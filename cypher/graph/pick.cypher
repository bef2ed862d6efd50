// The neighbours of a hub at positions that the client drew.
MATCH {{edge}} WHERE id(n) = $node
WITH collect(id(m)) AS neighbours
RETURN [position IN $positions | neighbours[position]]
