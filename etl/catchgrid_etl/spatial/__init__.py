"""Loading axes and covariates from geographic files. Internal: use `catchgrid load`."""
