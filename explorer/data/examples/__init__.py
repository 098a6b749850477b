"""The papers' data sets, each with its credit."""
