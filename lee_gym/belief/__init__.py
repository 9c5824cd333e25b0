"""What findings say of damage and of how fast it grows. Nothing here knows a price."""
