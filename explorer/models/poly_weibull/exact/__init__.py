"""The exact posterior for known shapes, by the recursion over the numbers of failures by cause."""
