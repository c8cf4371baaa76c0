"""Comparing laws, groups of lives and stresses."""
