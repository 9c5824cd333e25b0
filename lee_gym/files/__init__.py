"""Reading and writing users' files: limits, tolerant tables, versioned formats, atomic writes."""
