"""Experiments: a spec, a store of runs, and the runner between them."""
