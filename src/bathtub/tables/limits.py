"""Limits on what is read, far above real use. Past them, a file is refused before any work."""

FILE_BYTES = 2_000_000_000
UNPACKED_BYTES = 1_000_000_000
SHEET_CELLS = 60_000_000
COLUMNS = 700
CELL_CHARACTERS = 32_767

ROWS_KEPT_BY_HAND = 200_000
"""A longer table comes from a program, and is not searched for the habits of people who type."""
