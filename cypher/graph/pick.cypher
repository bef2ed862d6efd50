// The neighbours of a hub at positions that the client drew, or -1 where it has lost so many since.
MATCH {{edge}} WHERE id(n) = $node
WITH collect(id(m)) AS neighbours
RETURN [position IN $positions.list | coalesce(neighbours[position], -1)]
