"""Many parcels: on all cores or on a cluster, written as they come, and able to go on after a stop."""
