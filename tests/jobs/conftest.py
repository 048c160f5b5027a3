from tests.enrichment.conftest import server

__all__ = ["server"]
