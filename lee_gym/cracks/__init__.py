"""Blade cracks: remaining life from inspections, crack growth, and risk-based inspection of a farm."""
