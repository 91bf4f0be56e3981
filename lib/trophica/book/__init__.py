"""Making the book: its site, its PDF and its stored notebooks."""
