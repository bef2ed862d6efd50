// The order in which the nodes of one entity are preferred as its representative.
size(labels({{node}})) DESC, size(keys({{node}})) DESC, {{node}}.uri, {{node}}.name, id({{node}})
