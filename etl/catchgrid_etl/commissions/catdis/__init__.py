"""CATDIS, in which ICCAT spreads each flag's Task I over 5° cells, by year or quarter."""
