"""One-dimensional distributions: their interface, and the ways a marginal is held."""
