"""Our fits beside other programs': python -m benchmarks.peers"""
