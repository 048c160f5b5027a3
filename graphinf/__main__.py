"""`python -m graphinf` is the `graphinf` command."""

from graphinf.cli import main

if __name__ == "__main__":
    main()
