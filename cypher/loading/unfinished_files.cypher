// The marks on unfinished files, which an offline import has to carry into the new database.
MATCH (file:KgneoFile) WHERE file.kgneo_started IS NOT NULL
RETURN file.kgneo_name AS `kgneo_name:string`, file.kgneo_digest AS `kgneo_digest:string`,
       file.kgneo_blank_nodes AS `kgneo_blank_nodes:boolean`, file.kgneo_path AS `kgneo_path:string`,
       toString(file.kgneo_started) AS `kgneo_started:datetime`, 'KgneoFile' AS `:LABEL`
