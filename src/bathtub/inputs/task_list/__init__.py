"""Reading the list of preventive tasks that a plant already has."""
