collect(COUNT { (n)<-[{{types}}]-() })
