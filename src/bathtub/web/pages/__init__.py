"""A module for each page, named as its address. No page imports another."""
