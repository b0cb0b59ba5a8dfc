"""Runs exported code in the programs that it is for."""

import importlib.util
import sqlite3
import tempfile
from pathlib import Path

import duckdb
import numpy as np

from ranbox_gui.export import formula_code
from ranbox_gui.export.rows import rows_table
from ranbox_gui.export.window_code import Steps
from ranbox_gui.export.writers import write_table
from ranbox_gui.monitor import Monitor
from ranbox_gui.tables.expression import rows_where
from ranbox_gui.tables.from_python import as_table

HAS_ROOT = importlib.util.find_spec("ROOT") is not None


def unless(condition, table, dialect):
    return formula_code.unless(condition, table, Steps(dialect.for_table(table), table.names))


def selected_in_root(code, path, tree="rows"):
    import ROOT

    with ROOT.TFile.Open(str(path)) as file:
        count = file[tree].Draw("Entry$", code, "goff")
        assert count >= 0, code
        return [int(file[tree].GetV1()[n]) for n in range(count)]


def selected_by(code, frame, table=None):
    """The rows that each dialect's code selects. `table` is the frame as RanBox read it."""
    read, database = table or as_table(frame), sqlite3.connect(":memory:")
    table = frame.assign(place=range(len(frame)))
    table.to_sql("t", database)
    is_query = "\nWITH\n" in code["sql"]
    query = f"SELECT place FROM ({code['sql']})" if is_query else f"SELECT place FROM t WHERE {code['sql']}"
    found = {
        "pandas": np.flatnonzero(eval(code["pandas"], {"df": frame, "np": np})).tolist(),  # noqa: S307
        "formula": np.flatnonzero(
            rows_where(code["formula"], {c.name: c.data for c in read.columns})
        ).tolist(),
        "duckdb": sorted(p for (p,) in duckdb.from_df(table).query("t", query).fetchall()),
    }
    if "root" in code and HAS_ROOT:
        with tempfile.TemporaryDirectory() as folder:
            write_table(rows_table(read, np.arange(read.rows)), Path(folder, "t.root"), Monitor())
            found["root"] = selected_in_root(code["root"], Path(folder, "t.root"))
    if "EXTRACT" not in code["sql"] and not is_query:
        found["sqlite"] = [p for (p,) in database.execute(query)]
    database.close()
    return found
