-- jobs.sqlite as version 0.1.0 writes it, with invented jobs. Every later release must open it.
PRAGMA user_version = 1;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    process TEXT NOT NULL,
    request TEXT NOT NULL,
    status TEXT NOT NULL DEFAULT 'accepted',
    attempts INTEGER NOT NULL DEFAULT 0,
    created TEXT NOT NULL,
    started TEXT,
    finished TEXT,
    updated TEXT NOT NULL,
    outcome TEXT NOT NULL DEFAULT '{}'
);
CREATE INDEX jobs_by_status ON jobs (status);
INSERT INTO jobs VALUES (
    1, '000000000000000a', 'run',
    '{"inputs": {"study_file": "study.toml"}, "outputs": {}, "response": "document"}',
    'successful', 1, '2026-12-20T02:00:00.000Z', '2026-12-20T02:00:00.010Z',
    '2026-12-20T02:00:05.000Z', '2026-12-20T02:00:05.000Z',
    '{"version": "0.1.0", "verdict": "alarp", "name": "\u00c5m\u00e5l"}'
), (
    2, '000000000000000b', 'run',
    '{"inputs": {"study_file": "study.toml"}, "outputs": {"map": "value"}, "response": "raw"}',
    'failed', 1, '2026-12-20T02:01:00.000Z', '2026-12-20T02:01:00.010Z',
    '2026-12-20T02:01:02.000Z', '2026-12-20T02:01:02.000Z',
    '{"status": 400, "detail": "study.toml, line 5, grid.cel_m: unknown key", "problems": [{"cause": "unknown key", "file": "study.toml, line 5", "row": null, "column": null, "key": "grid.cel_m"}]}'
), (
    3, '000000000000000c', 'check',
    '{"inputs": {"study_file": "study.toml"}, "outputs": {}, "response": "document"}',
    'running', 1, '2026-12-20T02:02:00.000Z', '2026-12-20T02:02:00.010Z',
    NULL, '2026-12-20T02:02:00.010Z', '{}'
);
