"""A drawing on paper: its marks, its frame and title block, and the ways to write it."""
