"""A release one format on from this one, to try `upgrade` with."""

import shutil
from pathlib import Path

from fleetrel.store import migrate, schema

# On SQLite this rebuilds a table that every record points at, which is the change most likely to lose rows.
MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "later", {current!r}


def upgrade():
    recreate = "always" if op.get_bind().dialect.name == "sqlite" else "auto"
    with op.batch_alter_table("vehicle", recreate=recreate) as table:
        table.add_column(sa.Column("plate", sa.Text))
    op.execute("UPDATE vehicle SET plate = name")
    {ending}
"""


def install(assign, ending="pass"):
    """`assign` is `setattr`, or a test's own that is taken back afterwards."""
    scripts = Path(shutil.copytree(str(migrate.SCRIPTS), "100% later", dirs_exist_ok=True)).absolute()
    (scripts / "versions/later.py").write_text(MIGRATION.format(current=schema.REVISIONS[-1], ending=ending))
    assign(migrate, "SCRIPTS", scripts)
    assign(schema, "REVISIONS", (*schema.REVISIONS, "later"))
