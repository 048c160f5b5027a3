"""A throwaway TLS certificate for a server on loopback."""

import subprocess


def self_signed(folder):
    """Write the key and certificate under the names that Neo4j expects, and return the certificate's path."""
    folder.mkdir()
    request = (
        "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -keyout private.key -out public.crt"
    )
    command = [*request.split(), "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / "public.crt"
