"""One module per file format. Each reads into a Listing, or into rows for the table reader."""
