"""The FMECA: its rows, its scales and its draft."""
