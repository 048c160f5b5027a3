"""One TOML recipe per public network."""
