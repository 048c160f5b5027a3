"""The verbs, and their faces in Python: functions of a Graph, and `connect` with its objects."""
