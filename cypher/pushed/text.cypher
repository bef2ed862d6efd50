MATCH (file:KgneoRuleFile)
RETURN file.kgneo_text
