"""Policy tables without sampling: the error of any table, and the best one of a size."""
