"""Reading FMECA worksheets and their scales."""
