"""Runs exported code in the programs that it is for."""

import sqlite3

import duckdb
import numpy as np

from ranbox_gui.tables.expression import rows_where
from ranbox_gui.tables.from_python import as_table


def selected_by(code, frame):
    """The rows that each dialect's code selects."""
    table, database = frame.assign(place=range(len(frame))), sqlite3.connect(":memory:")
    table.to_sql("t", database)
    found = {
        "pandas": np.flatnonzero(eval(code["pandas"], {"df": frame, "np": np})).tolist(),  # noqa: S307
        "formula": np.flatnonzero(
            rows_where(code["formula"], {c.name: c.data for c in as_table(frame).columns})
        ).tolist(),
        "duckdb": sorted(
            p
            for (p,) in duckdb.from_df(table)
            .query("t", f"SELECT place FROM t WHERE {code['sql']}")
            .fetchall()
        ),
    }
    if "ISODOW" not in code["sql"]:
        found["sqlite"] = [p for (p,) in database.execute(f"SELECT place FROM t WHERE {code['sql']}")]
    database.close()
    return found
