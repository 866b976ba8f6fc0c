"""Loading logbooks, market sales and TACs. Internal: the interface is `catchgrid load`."""
