"""The reports on a log: check, study, fleet and review."""
