"""Rules, the trained network, the planner and the bound."""
