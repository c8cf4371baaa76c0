"""A module for each address that does one thing or sends a file, named as that address."""
