"""Sections that many reports share."""
