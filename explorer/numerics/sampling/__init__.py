"""Monte Carlo: importance sampling, quasi-random points and MCMC diagnostics."""
