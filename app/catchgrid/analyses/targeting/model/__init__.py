"""The model: its terms and equations."""
