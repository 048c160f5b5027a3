"""The Cypher files: in-database procedures, and queries over stored scores."""
