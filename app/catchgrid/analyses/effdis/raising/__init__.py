"""From reported effort to total effort."""
