"""Drivers that call an algorithm, referee its answer and return a result."""
