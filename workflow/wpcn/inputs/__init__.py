"""Input as people write it: quantities, YAML files and the config's schema."""
