"""Draw components and failure modes from the wordings of a log, and apply users' corrections."""
