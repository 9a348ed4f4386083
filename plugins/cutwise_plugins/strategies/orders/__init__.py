"""Orders of tests that strategies build on, and the constraints that they keep to."""
