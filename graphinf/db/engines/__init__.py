"""Computing inside Neo4j: with GDS, or with the Cypher procedures."""
