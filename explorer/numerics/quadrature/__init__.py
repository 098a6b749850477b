"""Numerical integration: adaptive trapezoid rules, and Gauss rules for long sums."""
