collect(COUNT { (n)-[{{types}}]->() })
