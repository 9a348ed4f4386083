"""Inspection strategies."""
