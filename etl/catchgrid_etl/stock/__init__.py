"""`load stock`: a folder of tables for the operating model. Everything here is internal."""
