// Delete the leases that dead processes left behind.
MATCH (lease:KgneoLease) WHERE lease.expires < timestamp()
DELETE lease
RETURN count(*) AS deleted
