"""The `wpcn` command."""
