"""Enumerators of minimal cut sets and path sets."""
