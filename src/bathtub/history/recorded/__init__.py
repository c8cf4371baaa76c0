"""The stops that people record or correct in the app, and how they join the rows of a log."""
