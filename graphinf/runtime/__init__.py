"""What every layer leans on: errors, notes, progress, specs, compiling, random streams and threads."""
