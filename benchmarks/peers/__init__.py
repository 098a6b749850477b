"""Our fits beside PyMC with nutpie, JAGS and `reliability`: python -m benchmarks.peers"""
