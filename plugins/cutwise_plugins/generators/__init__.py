"""Seeded families of models to compare algorithms on, a module each."""
