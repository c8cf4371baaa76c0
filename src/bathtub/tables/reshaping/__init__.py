"""Steps that reshape a hand-kept table into one with a row for each event. No step guesses."""
