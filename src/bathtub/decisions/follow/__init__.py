"""An issued plan: the work that it asks for, the work done, and what that work changed."""
