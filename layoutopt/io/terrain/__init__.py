"""Terrain files, as windows of heights."""
