"""The priors of the causes: their form, the default, elicitation and Type II likelihood."""
