"""From a parcel on the map to land in metres: the site frame, usable land, and terrain."""
