"""The confirming screen, for a log and for an FMECA worksheet."""
