"""The page shell and its controls."""
