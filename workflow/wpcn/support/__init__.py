"""Small helpers that any package may use. They import nothing else of wpcn."""
