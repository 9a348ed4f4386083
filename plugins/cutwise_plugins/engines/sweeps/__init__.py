"""Passes along one order of a network's edges, with a state for each look of the frontier."""
