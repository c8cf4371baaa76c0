"""The editor of block diagrams and fault trees."""
