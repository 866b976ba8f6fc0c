"""From the records as read to what the model takes."""
