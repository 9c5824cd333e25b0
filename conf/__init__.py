"""Hydra configuration of `lee-train`."""
