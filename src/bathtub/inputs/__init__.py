"""The readers of every file that is no log."""
