"""`corridor-risk serve`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from corridor_risk.service.settings import TOKEN_VARIABLE, Settings, read_token

_DEFAULT = Settings(Path("corridor-risk-data"))


def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
    host: Annotated[str, typer.Option(help="Any but loopback needs a token.")] = "127.0.0.1",
    data: Annotated[Path, typer.Option(help="The folder for jobs and results.")] = _DEFAULT.data,
    token_file: Annotated[
        Path | None, typer.Option(help=f"Holds the token. Or set {TOKEN_VARIABLE}.")
    ] = None,
    public_url: Annotated[
        str | None, typer.Option(help="The address that clients use, behind a proxy.")
    ] = None,
    workers: Annotated[int, typer.Option(min=1, help="Jobs at a time.")] = _DEFAULT.workers,
    queue: Annotated[int, typer.Option(min=1, help="Jobs that may wait.")] = _DEFAULT.queue,
    warm: Annotated[int, typer.Option(min=1, help="Studies kept in memory.")] = _DEFAULT.warm,
    upload_mb: Annotated[int, typer.Option(min=1, help="Largest upload.")] = _DEFAULT.upload_mb,
    job_seconds: Annotated[int, typer.Option(min=1, help="Time per job.")] = _DEFAULT.job_seconds,
    memory_mb: Annotated[int, typer.Option(min=1, help="Memory per job.")] = _DEFAULT.memory_mb,
) -> None:
    """Start the HTTP service: OGC API Processes and Features."""
    settings = Settings(
        data=data.absolute(),
        # Taken out of the environment, so that no worker inherits it.
        token=read_token(token_file, os.environ.pop(TOKEN_VARIABLE, None)),
        public_url=public_url and public_url.rstrip("/"),
        workers=workers,
        queue=queue,
        warm=warm,
        upload_mb=upload_mb,
        job_seconds=job_seconds,
        memory_mb=memory_mb,
    )
    from corridor_risk.service.server import run_server

    run_server(settings, host, port)
