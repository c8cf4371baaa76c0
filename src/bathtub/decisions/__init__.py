"""Decisions drawn from the evidence: the FMECA, the maintenance plan and single calculators."""
