"""Reading a small file in batches of a line or two, as a large one is read in batches of many."""

import logging
from contextlib import contextmanager

import pytest

import graphinf as gi

_LARGEST_READ_TWICE = 3000


class _Told(logging.Handler):
    def __init__(self):
        super().__init__()
        self.messages = []

    def emit(self, record):
        self.messages.append(record.getMessage())


@contextmanager
def tiny_batches(chunk_bytes=11, rows=2):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("graphinf.io.raw.content.CHUNK_BYTES", chunk_bytes)
        patch.setattr("graphinf.graph.blockwise.BLOCK_ROWS", rows)
        patch.setattr("graphinf.io.tables.batches._FEWEST_BYTES_CODED", 1)
        patch.setattr(logging.getLogger("graphinf"), "propagate", False)
        yield


def outcome(path, /, **options):
    """Return the graph or the error, and all that can be seen of it."""
    logger, told = logging.getLogger("graphinf"), _Told()
    logger.addHandler(told)
    try:
        graph = gi.read(path, **options)
    except gi.InputError as error:
        return error, (str(error), told.messages)
    finally:
        logger.removeHandler(told)
    return graph, (
        graph.ids.tolist(),
        graph.ids.dtype,
        [each.tolist() for each in graph.out_arcs],
        told.messages,
    )


def read_both_ways(path, /, **options):
    result, seen = outcome(path, **options)
    repeatable = not any(hasattr(value, "read") for value in options.values())
    is_small = isinstance(result, Exception) or result.node_count < _LARGEST_READ_TWICE
    if repeatable and is_small and path.stat().st_size <= _LARGEST_READ_TWICE:
        with tiny_batches():
            assert outcome(path, **options)[1] == seen
    if isinstance(result, Exception):
        raise result
    return result
