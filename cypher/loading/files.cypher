// Every file that has been loaded.
MATCH (file:KgneoFile)
RETURN file.kgneo_name AS name, file.kgneo_digest AS digest, file.kgneo_blank_nodes AS blank_nodes,
       file.kgneo_source AS path, file.kgneo_types AS types
