"""Contour maps and sensitivity, for a parcel or for a site."""
