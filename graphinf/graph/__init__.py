"""The Graph that every algorithm takes, and the rules that turn a list of edges into one."""
