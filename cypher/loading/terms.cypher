// The name that each type, predicate and attribute of earlier loads goes by.
MATCH (term:KgneoTerm)
RETURN term.kgneo_role AS role, term.kgneo_term AS term, term.kgneo_name AS name
