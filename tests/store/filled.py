"""A small synthetic fleet that uses every table and every kind of correction, and a way to see all of its rows.

`formats/` keeps it as each release stored it. When a migration is added, keep the older files as they are and add the
new format's with `python -m tests.store.filled`.
"""

import shutil
import tempfile
from contextlib import chdir
from datetime import date
from pathlib import Path

from sqlalchemy import MetaData, insert, select

from fleetrel.store import Database, origins, schema
from fleetrel.store.migrate import create_database
from fleetrel.workshop import corrections, entry, registry, schedule, stock
from fleetrel.workshop.importing.files import import_files
from fleetrel.workshop.jobs.entry import log_job
from fleetrel.workshop.jobs.teaching import teach
from fleetrel.workshop.undo import undo_import

FORMATS = Path(__file__).parent / "formats"
FILES = {
    "vehicles": """vehicle,model,unit,depot,in_service,retired,original_parts,annual_usage
007,City bus,km,Север,2020-01-01,,yes,36000
T-1,Tipper,mi,South,2018-05-01,2021-02-04,no,
L-1,Loader,hours,,2020-01-01,,,
""",
    "components": """component,system,part_number,quantity,positions,models,labor_hours,failure_cost,preventive_cost
pump,cooling,0042,1,,City bus;Tipper,1.5,900.25,300
pads,brakes,,2,front;rear,,,,
""",
    "odometer": """vehicle,date,odometer,meter_replaced
007,2020-01-01,0,
007,2020-07-19,20000,
007,2020-07-19,0,yes
007,2020-10-27,1000000,
007,2021-02-04,20000,
T-1,2020-01-01,80000,
T-1,2021-02-04,100000,
L-1,2020-01-01,0.5,
L-1,2021-02-04,2400.25,
""",
    "events": """vehicle,component,date,odometer,kind,position,quantity,parts_cost,labor_hours,mode,note,work_order
007,pump,2020-04-10,10000,failure,,1,85.10,1.5,leak,"two
lines, a ""quote"" and a \\ too",WO-1
007,pump,2020-05-30,15000,failure,,,,,,,
007,pump,2020-12-16,,preventive,,,,,,,
T-1,pump,2020-04-10,85000,failure,,,,,,,
T-1,pump,,95000,failure,,,,,,,
L-1,pads,2020-07-19,1200.75,repair,front,,,,,,
""",
    "prices": "component,part_cost,date\npump,85.1234,2020-01-01\npads,40,\n",
    "stock": "component,on_hand,on_order,date\npump,3,2,2021-01-01\n",
    "wear": "vehicle,component,odometer,surface,size,plane,nominal,limit\n007,pads,9000,lining,8.25,A,12,3\n",
}
ORDER_IN_LINES = """Work Order,Vehicle,Date,Odometer,Description,Action,Position,Qty,Line Total
W7,L-1,2020-12-01,2000,air filter,replace,,2,12.10
W7,L-1,2020-12-01,2000,horn,check,,,0.0001
"""
# No command writes these yet, and backups and upgrades must carry them all the same.
RESERVED_ROWS = {
    "defect": {"vehicle_id": 1, "number": 1, "text": "pulls to the left", "closed": date(2021, 1, 5)},
    "fitment": {"component_id": 1, "number": 1, "model": "Tipper", "part_number": "0043"},
    "fleet_setting": {"id": 1, "name": "labor_rate", "value": "45"},
    "import_answer": {"id": 1, "layout": "unit|day|work", "question": "vehicle", "answer": "unit"},
    "distinct_pair": {"id": 1, "kind": "event", "first": "E1.3", "second": "E1.4"},
    "supplier_terms": {"id": 1, "supplier": "Север", "warranty_months": 12},
}
# Worked by hand from the files and the corrections below. A mile is 1.609344 km.
PUMP_LIVES = [11_000, 24_000, 5000, 16_093.44, 8046.72]


def build(location):
    database = create_database(location, currency="EUR", synthetic=True).signed_by("workshop")
    for kind, text in FILES.items():
        Path(f"{kind}.csv").write_text(text, "utf-8")
        import_files(database, kind, f"{kind}.csv")
    Path("wrong.csv").write_text("vehicle,component,date\nX-9,horn,2020-03-01\n")
    undo_import(database, import_files(database, "events", "wrong.csv").files[0].id)
    corrections.amend(database, "E1.1", odometer=11_000, reason="typing error")
    corrections.void(database, "E1.2", reason="logged twice")
    entry.log_event(database, "Bus 7", "pads", date="2020-06-01", position="rear", cost="120.50", new=True)
    registry.merge(database, "vehicle", "Bus 7", "007")
    registry.edit(database, "vehicle", "T-1", depot="")
    registry.edit(database, "component", "pads", rename="brake pads", min_reliability="0.95", lead_time_days=14)
    registry.edit(database, "component", "pump", supplier="Север", clock="meter", inspected="no")
    log_job(database, "L-1", "tukar air filter, checked horn", date="2020-10-27", odometer=1800, cost="75.50")
    teach(database, "tukar", action="replace")
    schedule.set_interval(database, "pump", every=15_000, every_days=365, date="2021-01-01")
    stock.buy(database, "pump", 4, date="2021-01-10", expected="2021-01-24")
    stock.receive(database, "pump", 3, date="2021-01-20")
    Path("orders.csv").write_text(ORDER_IN_LINES, "utf-8")
    import_files(database, "events", "orders.csv")
    with database.writing() as connection:
        origin = origins.begin(connection, "test", "reserved tables")
        for table in schema.RESERVED:
            connection.execute(insert(table), RESERVED_ROWS[table.name] | {"origin_id": origin})
    return database


def copy_of(revision, path):
    return Database(shutil.copyfile(FORMATS / f"{revision}.sqlite", path))


def every_row(database):
    """Each table's rows, voided ones and origins included, whatever the format."""
    with database.reading() as connection:
        found = MetaData()
        found.reflect(connection)
        return {
            name: [dict(row) for row in connection.execute(select(table).order_by(*table.primary_key)).mappings()]
            for name, table in found.tables.items()
        }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        build(FORMATS / f"{schema.REVISIONS[-1]}.sqlite")
