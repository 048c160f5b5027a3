"""How scores change: from period to period, between two networks, or by an edit."""
