"""From Task I and Task II as they are read to what the models take."""
