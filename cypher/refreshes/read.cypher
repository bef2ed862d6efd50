// The record of refreshes, whether one holds the lease, and the server's clock.
OPTIONAL MATCH (record:KgneoRefresh)
OPTIONAL MATCH (lease:KgneoLease {name: 'refresh'}) WHERE lease.expires >= timestamp()
RETURN coalesce(properties(record), {}) AS record, lease IS NOT NULL AS leased, timestamp() AS now
