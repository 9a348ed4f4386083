"""Clutter optimizers: the lightest path set or cut set."""
