"""The readers of every file other than a failure log."""
