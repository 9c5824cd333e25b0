"""Readers of weather files, one module per format."""
