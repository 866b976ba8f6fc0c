"""The formula language, which models and maps share: its one parser, and its arithmetic."""
