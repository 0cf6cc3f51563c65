"""Mounts and tables as data; parts lists; loads."""
