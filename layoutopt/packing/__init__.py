"""Polygons and lengths in, rectangles out. Here y runs along the rows and x across them, in metres."""
