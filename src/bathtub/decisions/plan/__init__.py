"""The maintenance plan, and how each task is chosen."""
