"""Redis: the catalog cache, the fleet's ledgers and the alert outbox."""
