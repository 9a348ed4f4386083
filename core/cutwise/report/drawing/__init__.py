"""Systems as data that a page can draw."""
