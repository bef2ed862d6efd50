// One of those columns of values. [] stands for no value.
collect(coalesce(n[$keys[{{place}}]], []))
