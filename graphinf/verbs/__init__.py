"""A file for each verb: a frozen request, from which its function, its method and its command derive.

The command line imports them all to list its flags, so each imports what is heavy only where it runs.
"""
