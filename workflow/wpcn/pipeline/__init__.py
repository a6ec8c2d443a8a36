"""From the config to cached points and tables."""
