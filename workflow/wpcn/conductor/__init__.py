"""What plans and runs the jobs. It stands above all that it calls, and the rules call only it."""
