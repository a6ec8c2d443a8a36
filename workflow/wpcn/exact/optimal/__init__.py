"""The best power policy, between bounds on both sides. docs/optimal.md explains the method."""
