// Expressions on some nodes, as columns. A node has a row for each combination of its attributes' values.
UNWIND $rows.list AS row
{{nodes}}
WITH row{{attributes}}
{{values}}
WITH *, {{results}}
RETURN collect({{row}}), collect({{flags}}), {{columns}}
