// Each property chain: the property, and the members of its RDF list in order.
MATCH (property)-[{{chain}}]->(list)
RETURN [id(property), COLLECT {
  MATCH path = (list)-[{{rest}}*0..]->()-[{{first}}]->(member)
  RETURN id(member) ORDER BY length(path)
}]
