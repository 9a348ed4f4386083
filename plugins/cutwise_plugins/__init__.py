"""The built-in algorithms. They register through entry points, and are not a public API."""
