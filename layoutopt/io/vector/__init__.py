"""Parcels and obstacles, from the boundary files that people have."""
