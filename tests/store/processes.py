"""Processes of their own for commands. Each is forked from one that has loaded the libraries, so it costs little."""

import multiprocessing

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    [
        "pytest",
        "alembic.command",
        "pandas",
        "psycopg",
        "pydantic.type_adapter",
        "pydantic.fields",
        "sqlalchemy.dialects.postgresql.psycopg",
        "sqlalchemy.dialects.sqlite",
        "fleetrel.workshop.entry",
        "fleetrel.workshop.importing.files",
        "fleetrel.workshop.backups",
        "fleetrel_cli.main",
    ]
)


def start(work, *arguments):
    process = _CONTEXT.Process(target=work, args=arguments)
    process.start()
    return process
