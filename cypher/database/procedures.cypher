// Each procedure, and whether it only reads.
SHOW PROCEDURES YIELD name, mode, admin
RETURN name, mode IN ['READ', 'DEFAULT'] AND NOT coalesce(admin, false)
