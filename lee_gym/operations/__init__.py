"""The operator's side: from logs to this month's advice and a season's plan."""
