"""The reports on the FMECA, the plan and the calculators."""
