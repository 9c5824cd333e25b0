"""Monte Carlo comparison of policies by cost and risk."""
