"""The catalogue's tables. A change here needs a migration, a new STORE_FORMAT and a stored fixture."""

from datetime import UTC, datetime

from sqlalchemy import JSON, Column, Double, Integer, MetaData, Table, Text

metadata = MetaData()

identity = Table("store", metadata, Column("id", Text, primary_key=True))

assessments = Table(
    "assessments",
    metadata,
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

layers = Table(
    "layers",
    metadata,
    Column("name", Text, primary_key=True),
    Column("id", Text, nullable=False),
    Column("created_at", Text, nullable=False),
    Column("source", JSON, nullable=False),
    Column("settings", JSON, nullable=False),
    Column("facts", JSON, nullable=False),
)

tokens = Table(
    "tokens",
    metadata,
    Column("id", Text, primary_key=True),
    Column("sha256", Text, nullable=False, unique=True),
    Column("label", Text, nullable=False),
    Column("scope", Text, nullable=False),
    Column("created_at", Text, nullable=False),
    Column("revoked_at", Text),
)


def now() -> str:
    """Times are RFC 3339 text in UTC, which both databases keep and order alike."""
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
