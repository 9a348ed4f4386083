"""Networks as graphs on integers, and their structure."""
