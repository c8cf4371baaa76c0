"""The plan that a plant already has, judged task by task against its log."""
