"""Steps that turn a table as people keep it into one with a row for each event. None guesses."""
