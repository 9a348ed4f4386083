"""What a system is: components and structure functions."""
