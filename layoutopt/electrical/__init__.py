"""Strings, inverters, stations and cables."""
