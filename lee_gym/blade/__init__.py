"""The turbine, its aerodynamics, the coating and the erosion equations."""
