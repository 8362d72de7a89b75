"""The grid, the cutting of trajectories into routes, zones and the Toulouse generator."""
