MATCH (n{{labels}}) WHERE NOT n:Resource RETURN count(n) AS others
