"""Reliability evaluators for independent components."""
