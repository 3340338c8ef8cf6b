"""OGC API Processes: describe, submit, follow, dismiss and fetch."""

import asyncio
import re
import shutil
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request
from starlette.responses import Response

from corridor_risk.service import submission
from corridor_risk.service.documents import JSON, OGC_REL, ZIP, Json, link
from corridor_risk.service.failure import Failure, bad_input
from corridor_risk.service.guard import is_zip
from corridor_risk.service.outputs import one_output, results_of
from corridor_risk.service.processes import PROCESSES, Execute, Process, process_named
from corridor_risk.service.settings import MB, UNPACKED_PER_UPLOADED
from corridor_risk.service.state import Root, Service, Shared
from corridor_risk.service.store import UNFINISHED, Job, new_id
from corridor_risk.service.uploads import Upload, require_room

_LISTED = (*UNFINISHED, "successful", "failed")
_MESSAGES = {"accepted": "In the queue", "successful": "Done", "dismissed": "Dismissed"}
_MOST_LISTED = 10_000

router = APIRouter(tags=["Processes and jobs"])


def _execute_body() -> dict[str, Any]:
    schema = Execute.model_json_schema()
    schema["properties"]["outputs"]["additionalProperties"] = schema.pop("$defs")["OutputChoice"]
    content = {JSON: {"schema": schema}, ZIP: {"schema": {"type": "string", "format": "binary"}}}
    return {"requestBody": {"required": True, "content": content}}


@router.get("/processes")
def list_processes(
    root: Root,
    limit: Annotated[int, Query(ge=1)] = 10,
    offset: Annotated[int, Query(ge=0)] = 0,
) -> Response:
    """What the service can compute."""
    links = [link(f"{root}/processes", "self")]
    if offset + limit < len(PROCESSES):
        links.append(link(f"{root}/processes?limit={limit}&offset={offset + limit}", "next"))
    shown = list(PROCESSES.values())[offset : offset + limit]
    return Json({"processes": [process.summary(root) for process in shown], "links": links})


@router.get("/processes/{processID}")
def describe_process(processID: str, root: Root) -> Response:
    """A process's inputs and outputs."""
    return Json(process_named(processID).described(root))


@router.post(
    "/processes/{processID}/execution",
    openapi_extra=_execute_body(),
    responses={201: {"description": "The job is stored"}, 204: {"description": "See Link"}},
)
async def execute(processID: str, request: Request, service: Shared, root: Root) -> Response:
    """Submit a job. With `Prefer: respond-async` the answer is its status, else its results.

    The body is an execute request in JSON; or a ZIP of the study file and its data, with any
    other inputs in the query.
    """
    process = process_named(processID)
    kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if kind != JSON and not is_zip(request.headers):
        raise Failure(415, f"Set Content-Type to {JSON} or {ZIP}.")
    with service.queue.place():
        folder = service.store.scratch / new_id()
        try:
            stored = await _receive(process, request, service, folder)
            job = service.store.add(process.id, stored, folder)
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    address = f"{root}/jobs/{job.id}"
    if re.search(r"(?i)\brespond-async\b", ",".join(request.headers.getlist("prefer"))):
        headers = {"Location": address, "Preference-Applied": "respond-async"}
        return Json(_status(job, service, root), 201, headers)
    await service.queue.finished(job)
    try:
        response = await asyncio.to_thread(results, job.id, service, root)
    except Failure as failure:
        response = failure.response()
    response.headers.append("Link", f'<{address}>; rel="monitor"')
    return response


async def _receive(
    process: Process, request: Request, service: Service, folder: Path
) -> dict[str, Any]:
    require_room(folder.parent, int(request.headers.get("content-length", 0)))
    folder.mkdir()
    body = folder / "body"
    with body.open("wb") as out:
        async for block in request.stream():
            out.write(block)
    upload = Upload(folder / "upload", service.settings.upload_mb * MB * UNPACKED_PER_UPLOADED)
    async with service.unpacking:
        if is_zip(request.headers):
            query = request.query_params.items()
            stored = await asyncio.to_thread(submission.from_zip, process, body, upload, query)
        else:
            stored = await asyncio.to_thread(submission.from_json, process, body, upload)
    body.unlink()
    if "job" in stored["inputs"]:
        try:
            service.successful(stored["inputs"]["job"], ("run",))
        except Failure:
            raise bad_input("this is not a successful run", "inputs.job") from None
    return stored


@router.get("/jobs")
async def list_jobs(
    request: Request,
    service: Shared,
    root: Root,
    processID: Annotated[list[str] | None, Query(description="Only of these processes.")] = None,
    status: Annotated[list[str] | None, Query(description="Default: all but dismissed.")] = None,
    limit: Annotated[int, Query(ge=1)] = 100,
    before: Annotated[int | None, Query(ge=0, le=2**53, description="From a next link.")] = None,
) -> Response:
    """The jobs, the newest first."""
    statuses, processes = (
        [word for text in given or () for word in text.split(",")] for given in (status, processID)
    )
    if not set(statuses) <= {*_LISTED, "dismissed"}:
        raise bad_input(f"give one of {', '.join(_LISTED)} or dismissed", "status")
    limit = min(limit, _MOST_LISTED)
    jobs = service.store.find(statuses or _LISTED, processes, before=before, limit=limit + 1)
    query = request.query_params.multi_items()
    links = [link(f"{root}/jobs?{urlencode(query)}".rstrip("?"), "self")]
    if len(jobs) > limit:
        kept = [pair for pair in query if pair[0] != "before"]
        following = urlencode([*kept, ("before", str(jobs[limit - 1].number))])
        links.append(link(f"{root}/jobs?{following}", "next"))
    return Json({"jobs": [_status(job, service, root) for job in jobs[:limit]], "links": links})


@router.get("/jobs/{jobID}")
async def job_status(jobID: str, service: Shared, root: Root) -> Response:
    """A job's status and progress, and its problems if it failed."""
    return Json(_status(service.job(jobID), service, root))


@router.delete("/jobs/{jobID}")
async def dismiss(jobID: str, service: Shared, root: Root) -> Response:
    """Cancel a job, and remove its upload and results."""
    job = service.job(jobID)
    service.warm.forget(job)
    return Json(_status(await service.queue.dismiss(job), service, root))


@router.get("/jobs/{jobID}/results")
def results(jobID: str, service: Shared, root: Root) -> Response:
    """A job's outputs, in the form that its request asked for."""
    job = service.successful(jobID)
    return results_of(job, service.store.folder(job.id) / "results", root)


@router.get("/jobs/{jobID}/results/{output}", response_class=Response)
def result(jobID: str, output: str, service: Shared) -> Response:
    """One output, as it is."""
    job = service.successful(jobID)
    return one_output(job, service.store.folder(job.id) / "results", output)


def _status(job: Job, service: Service, root: str) -> dict[str, Any]:
    address = f"{root}/jobs/{job.id}"
    links = [link(address, "self"), link(f"{root}/jobs", "up")]
    status: dict[str, Any] = {
        "type": "process",
        "jobID": job.id,
        "processID": job.process,
        "status": job.status,
        "message": _MESSAGES.get(job.status, "Starting"),
        "progress": 100 * (job.status == "successful"),
        "attempts": job.attempts,
    }
    times = {name: getattr(job, name) for name in ("created", "started", "finished", "updated")}
    if job.status == "running" and (progress := service.queue.progress.get(job.id)):
        status |= {"message": progress.stage, "progress": progress.percent}
        status |= {"stage": progress.stage, "stageProgress": progress.done}
    elif job.status == "failed":
        status |= {"message": job.outcome["detail"], "problems": job.outcome["problems"]}
        links.append(link(f"{address}/results", f"{OGC_REL}exceptions"))
    elif job.status == "successful":
        links.append(link(f"{address}/results", f"{OGC_REL}results"))
        if job.process == "run":
            links.append(link(f"{root}/studies/{job.id}", "related", JSON, "The study's layers"))
    return status | {name: time for name, time in times.items() if time} | {"links": links}
