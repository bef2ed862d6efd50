// Take or renew a lease that is free, expired, ours, or held by the dead $heir_to. Return who holds it now.
// The first SET locks the node before its holder is read. Times are the server's, so clients' clocks
// do not matter.
MERGE (lease:KgneoLease {name: $name})
SET lease.locked = true
REMOVE lease.locked
WITH lease, lease.token IS NULL OR lease.token IN [$token, $heir_to] OR lease.expires < timestamp() AS ours
FOREACH (_ IN CASE WHEN ours THEN [1] ELSE [] END |
  SET lease += $holder, lease.token = $token, lease.expires = timestamp() + $milliseconds
)
RETURN properties(lease) AS lease
