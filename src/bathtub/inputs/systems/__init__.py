"""Reading block diagrams and fault trees."""
