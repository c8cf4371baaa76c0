"""Proposing the column of each role, with its unit and its order of dates."""
