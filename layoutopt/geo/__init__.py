"""Maps and directions: CRSs, the site frame, plane geometry and the world's land."""
