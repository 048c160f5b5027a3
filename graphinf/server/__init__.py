"""The local Neo4j with GDS that graphinf installs and runs."""
