"""What the routes share."""

import asyncio
from typing import Annotated

from fastapi import Depends, Request

from corridor_risk.service.failure import Failure
from corridor_risk.service.job_queue import JobQueue
from corridor_risk.service.settings import Settings
from corridor_risk.service.store import Job, Store
from corridor_risk.service.warm import WarmStudies

ANSWER_QUESTIONS = ("run", "check")


class Service:
    def __init__(self, settings: Settings, store: Store) -> None:
        self.settings, self.store = settings, store
        self.warm = WarmStudies(store, settings)
        self.queue = JobQueue(store, settings, self._succeeded)
        self.unpacking = asyncio.Semaphore(2)  # bounds the server's own memory

    def _succeeded(self, job: Job) -> None:
        if job.process in ANSWER_QUESTIONS:
            self.warm.warm(job)

    def job(self, job_id: str) -> Job:
        job = self.store.get(job_id) if job_id.isascii() else None
        if job is None:
            raise Failure(404, "There is no such job.", ogc_type="no-such-job")
        return job

    def successful(self, job_id: str, processes: tuple[str, ...] | None = None) -> Job:
        job = self.job(job_id)
        if processes and job.process not in processes:
            raise Failure(404, f"This needs a job of the process {' or '.join(processes)}.")
        if job.status == "failed":
            raise Failure(**job.outcome)
        if job.status == "dismissed":
            raise Failure(404, "The job was dismissed.", ogc_type="no-such-job")
        if job.status != "successful":
            raise Failure(404, "The job has not finished.", ogc_type="result-not-ready")
        return job

    def studies(self) -> list[Job]:
        return self.store.find(["successful"], ["run"])


async def _service(request: Request) -> Service:
    return request.app.state.service


async def _root(request: Request) -> str:
    return request.app.state.service.settings.public_url or str(request.base_url).rstrip("/")


Shared = Annotated[Service, Depends(_service)]
Root = Annotated[str, Depends(_root)]  # the service's address, without a slash at the end
