import os

import pytest


def missing(program):
    """End a test that needs a program which is not installed. CI installs them all, so there it fails."""
    end = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    end(f"There is no {program} on PATH")
