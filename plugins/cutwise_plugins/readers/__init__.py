"""Readers of other programs' files, a module each."""
