"""The pitch rules, and a tracker's operating periods. Times here are solar."""
