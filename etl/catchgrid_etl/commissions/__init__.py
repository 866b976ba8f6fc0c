"""Task I (annual catch) and Task II (catch and effort by cell) files of the tuna commissions."""
