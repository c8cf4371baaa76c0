"""Read a component, a failure mode and an action from what a technician typed.

`library.py` also holds the typical maintenance tasks for each kind of component.
"""
