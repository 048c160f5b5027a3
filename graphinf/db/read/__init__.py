"""From a part of the database to a Graph."""
