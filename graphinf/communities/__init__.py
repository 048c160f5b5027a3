"""Communities: finding them, keeping stored ones steady, and telling them from chance."""
