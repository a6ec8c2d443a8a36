"""From the config to cached points and tables. The rules only call what is here."""
