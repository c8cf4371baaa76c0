"""Proposing the sheets that hold the log, and the steps that reshape them."""
