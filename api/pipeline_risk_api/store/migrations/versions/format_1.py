"""The catalogue of store format 1."""

from alembic import op
from sqlalchemy import JSON, Column, Double, Integer, Text

revision = "1"
down_revision = None


def upgrade() -> None:
    op.create_table("store", Column("id", Text, primary_key=True))
    op.create_table(
        "assessments",
        Column("number", Integer, primary_key=True),
        Column("id", Text, nullable=False, unique=True),
        Column("name", Text),
        Column("collection", Text, index=True),
        Column("status", Text, nullable=False, index=True),
        Column("created_at", Text, nullable=False),
        Column("started_at", Text),
        Column("finished_at", Text),
        Column("step", Text),
        Column("progress", Double, nullable=False),
        Column("settings", JSON, nullable=False),
        Column("inputs", JSON, nullable=False),
        Column("rerun_of", Text),
        Column("facts", JSON),
        Column("error", JSON),
        Column("attempt", Text),
        Column("lease_until", Double),
        Column("interruptions", Integer, nullable=False),
    )
    op.create_table(
        "layers",
        Column("name", Text, primary_key=True),
        Column("id", Text, nullable=False),
        Column("created_at", Text, nullable=False),
        Column("source", JSON, nullable=False),
        Column("settings", JSON, nullable=False),
        Column("facts", JSON, nullable=False),
    )
    op.create_table(
        "tokens",
        Column("id", Text, primary_key=True),
        Column("sha256", Text, nullable=False, unique=True),
        Column("label", Text, nullable=False),
        Column("scope", Text, nullable=False),
        Column("created_at", Text, nullable=False),
        Column("revoked_at", Text),
    )
