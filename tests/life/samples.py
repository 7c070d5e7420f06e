"""Reference samples, read without the importer."""

import pandas as pd

from fleetrel.life.sample import make_sample
from tests.helpers import TEXTBOOK


def read(path, query=None):
    table = pd.read_csv(TEXTBOOK / path)
    table = table.query(query) if query else table
    life = table["life"] if "life" in table else table["lower"]
    return make_sample(life, *(table.get(name) for name in ("failed", "entry", "count", "upper")))
