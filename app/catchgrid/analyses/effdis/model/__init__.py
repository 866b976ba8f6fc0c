"""One fleet's models: where it may have fished, its catch rates there, and its expected effort."""
