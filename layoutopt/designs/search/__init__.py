"""Trying row geometries on real land, and finding the best."""
