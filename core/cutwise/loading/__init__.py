"""From a path or a table, through a reader, to a system."""
