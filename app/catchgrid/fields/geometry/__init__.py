"""From positions to triangles, and from triangles to the precision of a field."""
