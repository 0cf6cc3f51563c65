"""The plan of one parcel as drawing sheets."""
