"""Users' files in: vectors, terrain and tables."""
