"""Weather records, the chains fitted to them, waves and access windows."""
