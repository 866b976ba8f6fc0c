"""What an analysis declares, and the one runner that records and publishes it. Internal."""
