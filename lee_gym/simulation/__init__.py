"""The compiled model: a month of weather, a mission, the operator's estimate."""
