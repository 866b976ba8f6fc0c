"""Find the datasets and shots that an analysis should not use. Frames in, frames out."""
