"""What several kinds of analysis use: screened shots, and an index with its exports."""
