n.{{key}} IN $values.{{key}}
