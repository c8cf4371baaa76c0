"""The machinery of a fit: likelihood, solver, bounds and goodness of fit."""
