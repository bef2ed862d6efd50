// Remove properties from one block of edges. $nulls maps each of the $keys to null.
UNWIND range($block * $size, ($block + 1) * $size - 1) AS number
MATCH ()-[element]->() WHERE id(element) = number
WITH element, size([key IN keys(element) WHERE key IN $keys]) AS found WHERE found > 0
SET element += $nulls
RETURN sum(found) AS removed
