// One part of the neighbourhood of a node that has too many edges to send at once.
MATCH {{edge}} WHERE id(n) = $node AND id(r) % $parts = $part
RETURN type(r), $node, collect(id(m)){{weights}}
