"""The optimal power policy, with bounds on its error. docs/optimal.md explains the method."""
