"""One parcel, from its outline to the rows of the layout file."""
