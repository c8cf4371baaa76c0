"""The choices of a study, and the settings file that keeps them."""
