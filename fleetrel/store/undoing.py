"""Taking a change back. Its rows are voided and its unused names withdrawn; nothing is erased."""

from sqlalchemy import Column, Connection, Table, func, select, update

from fleetrel.store import origins, schema

_DETAILS = [detail for _, detail in schema.REGISTERS.values()]


def corrected(connection: Connection, number: int) -> int:
    """How many records of a live import have since been voided or amended."""
    by_hand = select(schema.origin.c.id).where(schema.origin.c.action.in_(origins.BY_HAND))
    counts = (
        select(func.count()).where(table.c.origin_id == number, table.c.voided_by.in_(by_hand))
        for table in schema.RECORDS.values()
    )
    return sum(connection.scalar(query) or 0 for query in counts)


def void_import(connection: Connection, number: int, undo: int) -> int:
    """Void what a change brought, and return how many records and details that was."""
    voided = 0
    for table in (*schema.RECORDS.values(), *_DETAILS, schema.word):
        changed = _void(connection, table, number, undo)
        if table.name != "vehicle_model_detail":
            voided += changed
    origins.note(connection, number, undone_by=undo)
    return voided


def void_words(connection: Connection, number: int, undo: int) -> int:
    """Void the words that a change taught, and return how many. Their jobs have yet to be read again."""
    origins.note(connection, number, undone_by=undo)
    return _void(connection, schema.word, number, undo)


def void_later_readings(connection: Connection, undo: int) -> list[int]:
    """Void the events that later teaching read from the jobs which `undo` has voided. Returns each one's component."""
    event, job = schema.event, schema.job
    its_job = select(job.c.number).where(job.c.vehicle_id == event.c.vehicle_id, job.c.number == event.c.job_number)
    orphaned = (event.c.voided_by.is_(None), event.c.from_text, its_job.where(job.c.voided_by == undo).exists())
    components = list(connection.scalars(select(event.c.component_id).where(*orphaned)))
    if components:
        connection.execute(update(event).where(*orphaned).values(voided_by=undo))
    return components


def _void(connection: Connection, table: Table, number: int, undo: int) -> int:
    live = update(table).where(table.c.origin_id == number, table.c.voided_by.is_(None))
    return connection.execute(live.values(voided_by=undo)).rowcount


def withdraw_unused(connection: Connection, register: str, number: int, undo: int) -> list[str]:
    """Withdraw the names that only undone imports brought, and that this one was the last to use."""
    table, origin = schema.REGISTERS[register][0], schema.origin
    touched = set(connection.scalars(select(table.c.id).where(table.c.origin_id == number)))
    used = set(connection.scalars(select(table.c.merged_into)))
    for holder, link in _links(table):
        touched.update(connection.scalars(select(link).where(holder.c.origin_id == number).distinct()))
        used.update(connection.scalars(select(link).where(holder.c.voided_by.is_(None)).distinct()))
    undone = select(origin.c.id).where(origin.c.undone_by.is_not(None))
    candidates = select(table.c.id, table.c.name).where(
        table.c.origin_id.in_(undone), table.c.withdrawn_by.is_(None), table.c.merged_into.is_(None)
    )
    unused = {entry: name for entry, name in connection.execute(candidates) if entry in touched and entry not in used}
    ids = list(unused)
    for start in range(0, len(ids), 500):
        connection.execute(update(table).where(table.c.id.in_(ids[start : start + 500])).values(withdrawn_by=undo))
    return sorted(unused.values())


def _links(register: Table) -> list[tuple[Table, Column[int]]]:
    """The columns of records and details that point at a register."""
    tables = (*schema.RECORDS.values(), *_DETAILS)
    return [(table, column) for table in tables for column in table.c if column.references(register.c.id)]
