"""Single decisions from a few figures: replacement, inspection, spares and drift."""
