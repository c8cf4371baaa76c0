"""From the text of cells to dates, durations and numbers."""
