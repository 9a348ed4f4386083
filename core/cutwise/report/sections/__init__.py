"""A module for each result: its wording, which pages share, and its `view` for a terminal."""
