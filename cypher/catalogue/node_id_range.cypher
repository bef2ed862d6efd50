// The least and greatest id with a label. A label scan runs in either order, so nothing is sorted.
CALL () { MATCH (n{{labels}}) WITH n ORDER BY n LIMIT 1 RETURN id(n) AS least }
CALL () { MATCH (n{{labels}}) WITH n ORDER BY n DESC LIMIT 1 RETURN id(n) AS greatest }
RETURN least, greatest
