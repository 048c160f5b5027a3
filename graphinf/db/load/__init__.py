"""From a Graph to nodes and relationships."""
