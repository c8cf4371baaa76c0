"""The components and modes that are drawn from the wordings of a log."""
