"""From a recipe and a table to entries: the rows of a log, read into figures."""
