"""Priors, the posterior interface, and the models."""
