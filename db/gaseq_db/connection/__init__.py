"""Where the database is, its transactions, what differs between back ends, and upgrades."""
