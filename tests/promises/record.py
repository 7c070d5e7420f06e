"""Record a release: python -m tests.promises.record NAME, with that release installed.

It keeps a backup of a synthetic fleet, and what the release offered. Never record a release a second time.
"""

import json
import os
import random
import sys
import tempfile
from contextlib import chdir
from datetime import date, timedelta
from pathlib import Path

from tests.promises import surface

RELEASES = Path(__file__).parent / "releases"
FIRST, DAYS, DAILY = date(2020, 1, 1), 1460, 100
# Weibull shape and scale, and the age at which the workshop replaces it.
PARTS = {"pump": (3, 45_000, 1e9), "bulb": (1, 60_000, 1e9), "belt": (4, 45_000, 35_000)}
# Work orders in words. Those of several lines, or with a quantity or an action, are stored with their lines.
WORK_ORDERS = """Work Order,Vehicle,Date,Odometer,Description,Action,Position,Qty,Line Total,Labor Hours
W1,V1,2023-03-01,115500,brake pads,replace,front,2,80.25,1.5
W1,V1,2023-03-01,115500,wiper blades,replace,,2,12.10,
W1,V1,2023-03-01,115500,"horn, ""loud"" one",check,,,0,0.25
W2,V2,2023-04-10,119500,масляный фильтр,replace,,1,9.9999,
W2,V2,2023-04-10,119500,air filter,replace,,2,30,
W2,V2,2023-04-10,119500,air filter,replace,,-1,-15,
W3,V3,2023-05-20,123500,replaced zorp and battery,,,,140,2
W4,V4,2023-06-29,127500,wiper blades,replace,,2,12,
"""
# A month's work after the imports, so that the backup has every kind of record and of correction.
WORK = [
    "import events orders.csv",
    "teach zorp --part alternator",
    "job V5 'oil, oil filter, 2 front tyres' --date 2023-08-08 --odometer 131500 --cost 410.50 --supplier Acme",
    "job V6 'new battery, frob the wug' --date 2023-08-08 --odometer 131500",
    "amend J1.1 --odometer 115510",
    "void J4.1 --reason 'logged twice'",
    "component edit belt --supplier Acme --part-cost 110 --date 2023-09-01",
    f"plan --adopt {surface.AS_OF}",
    "schedule set bulb --every 50000 --every-days 730 --date 2023-12-01",
    "stock buy pump 6 --date 2023-12-21",
    "receive pump 2 --date 2023-12-28",
    "stock count bulb 4 --date 2023-12-29",
]


def synthetic_files():
    draw = random.Random(1)
    vehicles = ["vehicle,model,depot,in_service"]
    odometer = ["vehicle,date,odometer"]
    events = ["vehicle,component,date,odometer,kind,parts_cost,labor_hours,downtime_hours,mode"]
    wear = ["vehicle,component,odometer,surface,plane,size,nominal,limit"]
    for number in range(1, 17):
        name = f"V{number}"
        vehicles.append(f"{name},{'Bus' if number % 2 else 'Van'},{'North' if number < 9 else 'South'},{FIRST}")
        odometer += [f"{name},{FIRST + timedelta(day)},{day * DAILY}" for day in range(0, DAYS + 1, 73)]
        wear += [f"{name},pump,{km},shaft,a,{20 - km * draw.uniform(2e-5, 3e-5):.3f},20,19" for km in (4000, 8000)]
        for part, (shape, scale, early) in PARTS.items():
            km = 0
            while (km := km + round(life := min(draw.weibullvariate(scale, shape), early))) < DAYS * DAILY:
                kind = "preventive" if life == early else "failure"
                day = FIRST + timedelta(km // DAILY)
                events.append(f"{name},{part},{day},{km},{kind},100,2,5,{draw.choice(['worn', 'broken'])}")
    odometer.append("V3,2021-06-01,5170000")
    components = ["component,system,part_number,part_cost,labor_hours,failure_cost,preventive_cost,lead_time_days"]
    components += [f"{part},engine,N-{part},100,2,1200,250,14" for part in PARTS]
    stock = ["component,on_hand,on_order,date", "pump,1,1,2023-12-20", "belt,50,0,2023-12-20"]
    files = {"vehicles": vehicles, "components": components, "odometer": odometer, "events": events}
    return files | {"wear": wear, "stock": stock}


def record(name):
    backup = RELEASES / f"{name}.bak"
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        surface.run("--db new.db init")
        for kind, lines in synthetic_files().items():
            Path(f"{kind}.csv").write_text("\n".join(lines))
            surface.run(f"--db new.db import {kind} {kind}.csv")
        Path("orders.csv").write_text(WORK_ORDERS, "utf-8")
        for words in WORK:
            surface.run(f"--db new.db {words}")
        surface.run(f"--db new.db backup {backup}")
        offered = {"commands": surface.commands(), "functions": surface.functions(), "attributes": surface.attributes()}
        offered |= surface.answers(backup)
    # A line for each command or function, to keep the file short and still readable.
    sections = []
    for section, entries in offered.items():
        text = json.dumps(entries)
        if isinstance(entries, dict):
            text = "{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in entries.items()) + "\n}"
        sections.append(f'"{section}": {text}')
    (RELEASES / f"{name}.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")


if __name__ == "__main__":
    os.environ["FLEETREL_USER"] = "workshop"
    record(sys.argv[1])
