"""A throw-away PostgreSQL server with PostGIS, on a socket in a temporary folder."""

import os
import secrets
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psycopg

from tests.support import unavailable


@dataclass(frozen=True)
class Server:
    socket_folder: Path
    password: str

    def address(self, database, user="postgres"):
        return f"host={self.socket_folder} port=5432 dbname={database} user={user}"

    def sql(self, database, statement):
        address = self.address(database)
        with psycopg.connect(address, password=self.password, autocommit=True) as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else None


@contextmanager
def running_server():
    programs = sorted(Path("/usr/lib/postgresql").glob("*/bin"))
    if not programs or not list(Path("/usr/share/postgresql").glob("*/extension/postgis.control")):
        unavailable("PostgreSQL with PostGIS")
    # PostgreSQL refuses to run as root, and its own user cannot enter pytest's folders.
    user = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory(prefix="postgis") as scratch:
        server, data = Server(Path(scratch), secrets.token_hex(12)), Path(scratch, "data")
        Path(scratch, "password").write_text(server.password)
        if user:
            shutil.chown(scratch, user)
            shutil.chown(Path(scratch, "password"), user)

        def run(program, *arguments):
            command = [programs[-1] / program, "-D", data, *arguments]
            subprocess.run(command, user=user, cwd=scratch, check=True, capture_output=True)

        login = ("-U", "postgres", "-A", "scram-sha-256", "--pwfile", "password")
        run("initdb", *login, "-E", "UTF8", "--no-locale", "--no-sync")
        settings = f"-c listen_addresses='' -k {scratch} -p 5432 -c fsync=off"
        run("pg_ctl", "-w", "-l", Path(scratch, "log"), "-o", settings, "start")
        try:
            server.sql("template1", "CREATE EXTENSION postgis")
            yield server
        finally:
            run("pg_ctl", "-w", "-m", "immediate", "stop")
