"""Real Neo4j servers for the database tests."""
