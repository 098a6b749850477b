"""What the Marshall-Olkin and Block-Basu models share.

Both have three rates and one further parameter, the exponent: a Weibull shape or a stress power.
Given the exponent and the rates' shares of their total, that total is a gamma variable.
"""
