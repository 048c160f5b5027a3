"""The records of runs, and the lease that keeps writers apart."""
