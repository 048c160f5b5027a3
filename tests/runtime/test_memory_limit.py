import pytest

from graphinf.runtime import InputError, limits


@pytest.mark.parametrize(
    ("size", "said"),
    [(3e9, "3.0 GB .* 0.1 GB"), (1.4e8, "0.14 GB .* 0.10 GB"), (1.04e8, "0.104 GB .* 0.100 GB")],
)
def test_a_refusal_has_the_digits_that_show_the_lack(monkeypatch, size, said):
    monkeypatch.setattr(limits, "memory_left", lambda: 1e8)
    with pytest.raises(InputError, match=said):
        limits.check_memory(size, "It needs")
