// The least and greatest id of a type. A type scan runs in either order, so nothing is sorted.
CALL () { MATCH ()-[r{{type}}]->() WITH r ORDER BY r LIMIT 1 RETURN id(r) AS least }
CALL () { MATCH ()-[r{{type}}]->() WITH r ORDER BY r DESC LIMIT 1 RETURN id(r) AS greatest }
RETURN least, greatest
