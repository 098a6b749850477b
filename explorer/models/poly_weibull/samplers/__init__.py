"""Monte Carlo routes: three Gibbs samplers, and adaptive importance sampling."""
