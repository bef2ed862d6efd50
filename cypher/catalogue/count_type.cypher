// One type's edges from the count store, beside its place in a list.
MATCH ()-[r{{type}}]->() WITH count(r) AS edges RETURN {{place}} AS place, edges
