import pytest

import graphinf as gi


@pytest.fixture
def read(tmp_path):
    """Read text or bytes from a file, whose name by default says nothing."""

    def from_file(content, name="network", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return gi.read(path, **options)

    return from_file
