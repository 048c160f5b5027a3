import pytest

from tests.support.batching import read_both_ways


@pytest.fixture
def read(tmp_path):
    """Read text or bytes from a file, whose name by default says nothing. Tiny batches must change nothing."""

    def from_file(content, name="network", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_both_ways(path, **options)

    return from_file
