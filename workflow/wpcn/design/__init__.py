"""Link design: searches over the exact solver."""
