"""A simulated longline fishery whose total effort is known."""
