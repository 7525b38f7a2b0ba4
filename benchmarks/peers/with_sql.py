"""PostGIS and SedonaDB, which run nearly the same SQL."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import psycopg

from .work import LONGEST_M, RADIUS_M, Answer, Contender, Work

_PARTS = f"SELECT route, geometry, CAST(CEIL(ST_Length(geometry) / {LONGEST_M}) AS INTEGER) AS n FROM routes"
_PIECE = "route, ST_LineSubstring(geometry, CAST(i AS FLOAT8) / n, CAST(i + 1 AS FLOAT8) / n) AS geometry"
_LENGTHS = """
    SELECT route, code, ST_Length(ST_Intersection(s.geometry, l.geometry)) AS length_m
    FROM segments s JOIN {} l ON ST_Intersects(s.geometry, l.geometry)
"""
_CIRCLES = f"SELECT point, ST_Buffer(geometry, {RADIUS_M}, 'quad_segs={{}}') AS geometry FROM points"
_PEOPLE = """
    SELECT point, SUM(people * ST_Area(ST_Intersection(c.geometry, p.geometry)) / ST_Area(p.geometry)) AS people
    FROM circles c JOIN population p ON ST_Intersects(c.geometry, p.geometry) GROUP BY point
"""
# The planner takes geometry to be cheap, and would leave the second core idle on tables this small.
_TUNING = {
    "shared_buffers": "2GB",
    "work_mem": "256MB",
    "jit": "off",
    "fsync": "off",
    "min_parallel_table_scan_size": "0",
    "parallel_setup_cost": "10",
}


def _tables(work: Work) -> dict[str, gpd.GeoDataFrame]:
    points = gpd.GeoDataFrame({"point": np.arange(len(work.points))}, geometry=work.points.array)
    counted = {} if work.population is None else {"points": points, "population": work.population}
    return {"routes": work.routes, **work.layers, **counted}


def _answer(work: Work, query: Any) -> Answer:
    people = np.zeros(len(work.points))
    if work.population is not None:
        found = query(_PEOPLE)
        people[found["point"]] = found["people"]
    lengths = {name: query(_LENGTHS.format(name)) for name in work.layers}
    return Answer(int(query("SELECT COUNT(*) AS n FROM segments")["n"][0]), lengths, people)


def sedona(work: Work) -> Contender:
    import sedonadb

    database = sedonadb.connect()
    for name, table in _tables(work).items():
        database.create_data_frame(table).to_memtable().to_view(name)

    def run(sides: int) -> Answer:
        numbered = f"SELECT route, geometry, n, UNNEST(range(n)) AS i FROM ({_PARTS})"
        database.sql(f"SELECT {_PIECE} FROM ({numbered})").to_memtable().to_view("segments", overwrite=True)
        if work.population is not None:
            database.sql(_CIRCLES.format(sides)).to_memtable().to_view("circles", overwrite=True)
        return _answer(work, lambda sql: database.sql(sql).to_pandas())

    return run


@contextmanager
def postgresql() -> Iterator[psycopg.Connection[Any]]:
    """A server of our own, with no port open."""
    found = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), *map(Path, filter(None, [shutil.which("initdb")]))]
    if not found:
        raise FileNotFoundError("PostgreSQL is not installed. On Debian: apt install postgresql-15-postgis-3")
    # PostgreSQL will not run as root.
    user = "postgres" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program: str, *arguments: str) -> None:
            command = [str(found[0].with_name(program)), "-D", "cluster", *arguments]
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        run("initdb", "--no-sync", "--auth=trust", "--username=peer", "--no-locale")
        tuning = " ".join(f"-c {name}={value}" for name, value in _TUNING.items())
        run("pg_ctl", "-w", "-l", "log", "-o", f"-h '' -k {folder} {tuning}", "start")
        try:
            with psycopg.connect(host=folder, user="peer", dbname="postgres", autocommit=True) as connection:
                connection.execute("CREATE EXTENSION postgis")
                yield connection
        finally:
            run("pg_ctl", "-m", "immediate", "stop")


def postgis(database: psycopg.Connection[Any], work: Work) -> Contender:
    for name, table in _tables(work).items():
        (column,) = table.columns.drop("geometry")
        kind = "FLOAT8" if column == "people" else "INTEGER"
        database.execute(f"DROP TABLE IF EXISTS {name}; CREATE TABLE {name} ({column} {kind}, geometry GEOMETRY)")
        # Uncompressed, which PostGIS's manual advises for speed.
        database.execute(f"ALTER TABLE {name} ALTER geometry SET STORAGE EXTERNAL")
        with database.cursor().copy(f"COPY {name} FROM STDIN") as copy:
            for row in zip(table[column].tolist(), table.geometry.to_wkb(hex=True), strict=True):
                copy.write_row(row)
        database.execute(f"CREATE INDEX ON {name} USING GIST (geometry)")
        database.execute(f"VACUUM ANALYZE {name}")

    def query(sql: str) -> pd.DataFrame:
        cursor = database.execute(sql)
        return pd.DataFrame(cursor.fetchall(), columns=[column.name for column in cursor.description or []])

    def made(name: str, sql: str) -> None:
        database.execute(f"DROP TABLE IF EXISTS {name}; CREATE UNLOGGED TABLE {name} AS {sql}; ANALYZE {name}")

    def run(sides: int) -> Answer:
        made("segments", f"SELECT {_PIECE} FROM ({_PARTS}) r, generate_series(0, n - 1) i")
        if work.population is not None:
            made("circles", _CIRCLES.format(sides))
        return _answer(work, query)

    return run
