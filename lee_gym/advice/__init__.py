"""Advice for a fleet from its inspection log."""
