"""What several families of algorithms share, a package each."""
