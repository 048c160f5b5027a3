"""What a server is told before it starts: its settings, its memory, its port and its first password."""

import hashlib
import os
import re
import secrets
import socket
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import psutil

from graphinf.runtime import InputError, as_flag

HOST = "127.0.0.1"
USERNAME = "neo4j"

PRIVATE = {
    "dbms.usage_report.enabled": "false",
    "client.allow_telemetry": "false",
    "server.bolt.telemetry.enabled": "false",
    "server.http.enabled": "false",
    "server.https.enabled": "false",
}
_DEFAULTS = {
    "dbms.security.procedures.unrestricted": "gds.*",
    "db.tx_log.preallocate": "false",
    "db.tx_log.rotation.retention_policy": "256M size",
    # Otherwise a stop idles for ten seconds.
    "internal.dbms.bolt.netty_server_shutdown_quiet_period": "0",
}
_SMALLEST_HEAP_MB = 64
_DEFAULT_HEAP_MB = (512, 16 * 1024)
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_HASH_ROUNDS = 1024


def memory_mb() -> int:
    """Return the machine's memory, or the container's limit if that is lower."""
    limits = [psutil.virtual_memory().total]
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(file).read_text()))
    return min(limits) >> 20


def heap_mb(asked: str | None) -> int:
    """Return the heap: as asked (`512m`, `4g`), or a third of the memory."""
    memory = memory_mb()
    if not asked:
        least, most = _DEFAULT_HEAP_MB
        return min(max(memory // 3, least), most)
    found = re.fullmatch(r"(\d+(?:\.\d+)?) ?([mg])(?:i?b)?", asked.strip().lower())
    if not found:
        raise InputError(
            f"The heap ({as_flag('heap')} or GRAPHINF_HEAP) is a size such as 512m or 4g, not {asked!r}."
        )
    size = int(float(found[1]) * (1024 if found[2] == "g" else 1))
    most = memory * 9 // 10
    if not _SMALLEST_HEAP_MB <= size <= most:
        raise InputError(f"The heap must be between {_SMALLEST_HEAP_MB}m and {most}m here, not {asked}.")
    return size


def free_port(preferred: int | None) -> int:
    """Return the preferred port if it is free, so that an address outlives a restart; else any free one."""
    with socket.socket() as probe:
        if os.name != "nt":
            # As Java does: connections still closing do not make a port busy.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, preferred or 0))
        except OSError:
            probe.bind((HOST, 0))
        return int(probe.getsockname()[1])


def write_settings(folder: Path, port: int, heap: int, more: Mapping[str, object]) -> None:
    memory = memory_mb()
    settings = {
        **PRIVATE,
        **_DEFAULTS,
        "server.default_listen_address": HOST,
        "server.bolt.listen_address": f"{HOST}:{port}",
        "server.bolt.advertised_address": f"{HOST}:{port}",
        "server.memory.pagecache.size": f"{min(heap // 2, (memory - heap) // 4)}m",
        **more,
    }
    lines = ["# Written anew at every start: changes here are lost."]
    lines += [f"{name}={_as_property(value)}" for name, value in settings.items()]
    (folder / "conf").mkdir(exist_ok=True)
    (folder / "conf" / "neo4j.conf").write_text("\n".join(lines) + "\n", encoding="ascii")


def _as_property(value: object) -> str:
    """Escape a value for a Java properties file."""
    text = str(value).lower() if isinstance(value, bool) else str(value)
    units = memoryview(text.encode("utf-16")).cast("H")[1:]
    return "".join(
        chr(unit) if 32 <= unit < 127 and chr(unit) != "\\" else f"\\u{unit:04x}" for unit in units
    )


def write_first_password(folder: Path, password: str) -> None:
    """Write what `neo4j-admin dbms set-initial-password` would, so that the default password never works."""
    salt = secrets.token_bytes(32)
    digest = salt + password.encode()
    for _ in range(_HASH_ROUNDS):
        digest = hashlib.sha256(digest).digest()
    file = folder / "data" / "dbms" / "auth.ini"
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(f"{USERNAME}:SHA-256,{digest.hex()},{salt.hex()},{_HASH_ROUNDS}:\n", newline="\n")
