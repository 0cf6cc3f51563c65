"""What every step passes on: mounts, plants, evaluations and notes. It is data, with no algorithms."""
