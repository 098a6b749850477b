"""Whole analyses of one kind of data: accelerated tests, groups, warranty returns, repairs."""
