"""The tables and findings that only an index from random fields has."""
