"""How algorithms plug in: hooks, base classes, the registry, selection and config."""
