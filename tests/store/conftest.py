import shutil

import pytest

from fleetrel.store import Database, schema
from fleetrel.workshop.backups import restore
from tests.store.filled import FORMATS

NEWEST = FORMATS / f"{schema.REVISIONS[-1]}.sqlite"


@pytest.fixture
def filled(location):
    """The small filled fleet, once for each engine."""
    if location.startswith("postgresql"):
        restore(NEWEST, location)
    else:
        shutil.copyfile(NEWEST, location)
    return Database(location)
