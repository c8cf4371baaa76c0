"""Saved work: a study with its edits, the revisions of that study, and its backup file."""
