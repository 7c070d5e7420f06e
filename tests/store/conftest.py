import pytest

from fleetrel.store import Database, schema
from fleetrel.workshop.safety import restore
from tests.store.filled import FORMATS


@pytest.fixture
def filled(location):
    """The small filled fleet, once for each engine."""
    restore(FORMATS / f"{schema.REVISIONS[-1]}.sqlite", location)
    return Database(location)
