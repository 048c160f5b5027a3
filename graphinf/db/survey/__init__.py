"""Which networks a database holds, from the server's counts and bounded samples. Nothing here scans the graph."""
