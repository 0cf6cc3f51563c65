"""The layout file: one GeoPackage that holds all that an export needs."""
