"""The pages that lead from the plan that a plant has to the plan that it issues."""
