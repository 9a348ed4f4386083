"""Machinery that several plugins share."""
