"""The reports on life laws and trends."""
