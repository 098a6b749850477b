"""Each paper's figures and tables recomputed. A module's `sections()` maps headings to views."""
