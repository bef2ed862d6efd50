// Give a lease up, unless someone else has taken it over.
MATCH (lease:KgneoLease {name: $name})
SET lease.locked = true
REMOVE lease.locked
WITH lease
WHERE lease.token = $token
DELETE lease
