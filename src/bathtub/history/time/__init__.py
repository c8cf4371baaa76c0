"""Calendars, the window under watch, meters, and running time."""
