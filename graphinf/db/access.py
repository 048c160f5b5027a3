"""Which server to reach, and as whom. What is not given comes from the `NEO4J_*` variables."""

import os
import ssl
from pathlib import Path
from typing import Any, Self

from graphinf.db.connection import Connection, check_uri
from graphinf.runtime import InputError
from graphinf.runtime.validation import Strict


def open_connection(
    uri: str | None = None, auth: Any = None, database: str | None = None, **driver_options: Any
) -> Connection:
    """With no address here or in the environment, this starts the local server."""
    uri = uri or os.environ.get("NEO4J_URI")
    if not uri:
        from graphinf.server.local import LocalServer

        endpoint = LocalServer().start()
        return Connection.open(endpoint.uri, endpoint.auth, database, **driver_options)
    database = database or os.environ.get("NEO4J_DATABASE") or None
    return Connection.open(uri, auth or ConnectionSettings().login(), database, **driver_options)


class ConnectionSettings(Strict):
    """A job file's [connection]. It names secrets and holds none; they are read anew for each run."""

    uri: str | None = None
    database: str | None = None
    username: str | None = None
    password_env: str | None = None
    password_file: str | None = None
    ca_file: str | None = None
    local_server: bool = False

    def relative_to(self, folder: Path) -> Self:
        files = {"password_file": self.password_file, "ca_file": self.ca_file}
        located = {key: str(folder / Path(name).expanduser()) for key, name in files.items() if name}
        return self.model_copy(update=located)

    def check(self) -> None:
        """Raise for what would fail every run, without reaching the server."""
        self._address()
        self.login()

    def open(self) -> Connection:
        uri, options = self._address()
        return open_connection(uri, self.login(), self.database, **options)

    def login(self) -> tuple[str, str] | None:
        password = self._password()
        username = self.username or os.environ.get("NEO4J_USERNAME") or "neo4j"
        return (username, password) if password else None

    def _password(self) -> str | None:
        if self.password_env and self.password_file:
            raise InputError("Give connection.password_env or password_file, not both.")
        if self.password_env:
            if not os.environ.get(self.password_env):
                # Its name is not repeated, in case the password was put there.
                raise InputError("The variable that connection.password_env names is not set.")
            return os.environ[self.password_env]
        if not self.password_file and os.environ.get("NEO4J_PASSWORD"):
            return os.environ["NEO4J_PASSWORD"]
        path = self.password_file or os.environ.get("NEO4J_PASSWORD_FILE")
        return _read_password(Path(path)) if path else None

    def _address(self) -> tuple[str | None, dict[str, Any]]:
        """The driver takes a private authority only with a scheme that says nothing of encryption."""
        if uri := self.uri or os.environ.get("NEO4J_URI"):
            check_uri(uri)
        elif not self.local_server:
            raise InputError(
                "The job names no server. Set NEO4J_URI or connection.uri, "
                "or say local_server = true under [connection]."
            )
        if not (uri and self.ca_file):
            return uri, {}
        try:
            context = ssl.create_default_context(cafile=self.ca_file)
        except OSError:
            raise InputError(f"Cannot read a PEM certificate from the ca_file {self.ca_file}.") from None
        scheme, separator, rest = uri.partition("://")
        return scheme.partition("+")[0] + separator + rest, {"ssl_context": context}


def open_with(settings: ConnectionSettings | None) -> Connection:
    """Connect as a job file says, or else by default."""
    return settings.open() if settings else open_connection()


def _read_password(path: Path) -> str:
    try:
        password = path.read_text(encoding="utf-8-sig").rstrip("\r\n")
    except OSError as error:
        raise InputError(f"Cannot read the password file: {error.strerror}.") from None
    except UnicodeError:
        raise InputError(f"The password file {path} is not UTF-8 text.") from None
    if not password:
        raise InputError(f"The password file {path} is empty.")
    return password
