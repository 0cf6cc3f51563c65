"""Civil works: how tables stand on the ground, their piles, grading, roads and the fence."""
