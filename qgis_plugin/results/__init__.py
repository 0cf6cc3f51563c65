"""A layout file in the project: showing it, and replacing one that is open."""
