"""The pages on which the work of an issued plan is followed."""
