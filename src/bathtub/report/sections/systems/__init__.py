"""The reports on block diagrams and fault trees."""
