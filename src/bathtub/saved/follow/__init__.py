"""What a study stores in order to follow a plan: its issues, the work done, and typed stops."""
