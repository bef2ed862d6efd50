(n)<-[r{{types}}]-(m)
