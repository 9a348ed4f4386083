"""Binary decision diagrams of circuits, and diagrams of their minimal sets."""
