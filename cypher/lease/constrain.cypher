// Without this, two processes could each create the same lease. It cannot be a migration, since
// migrations run under a lease.
CREATE CONSTRAINT kgneo_lease_name IF NOT EXISTS FOR (lease:KgneoLease) REQUIRE lease.name IS UNIQUE
