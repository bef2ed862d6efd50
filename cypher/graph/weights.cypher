// The extra column of an expansion for a tracked predicate. -1 stands for a missing weight.
, collect(coalesce(toFloatOrNull(r[$weight]), -1.0))
