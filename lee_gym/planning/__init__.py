"""What to do about a belief: the bound, the value of work, campaigns and safety rules. Nothing here reads a file."""
