"""Writes the files in tests/data/parquet, from two of the test tables, with pandas, Polars and DuckDB.

Run it from the repository's root, with those three packages and pyarrow installed.
"""

from pathlib import Path

import duckdb
import pandas
import polars

DATA = Path("tests/data")
SAMPLES = DATA / "parquet"
LEDGER = DATA / "synthetic_ledger.csv"
DATES = ["accident_date", "report_date", "policy_date", "transaction_date"]


def write_ledgers() -> None:
    """Between them, the files have each way of storing a date, an amount and a label, and each compression."""
    frame = pandas.read_csv(LEDGER, parse_dates=DATES, dtype={"line": "category"})
    frame.to_parquet(SAMPLES / "ledger-pandas.parquet")
    frame.set_index("claim").to_parquet(SAMPLES / "ledger-pandas-gzip.parquet", compression="gzip", row_group_size=50)
    frame.to_parquet(SAMPLES / "ledger-pandas-int96.parquet", use_deprecated_int96_timestamps=True, compression=None)

    table = polars.read_csv(LEDGER, try_parse_dates=True)
    table.write_parquet(SAMPLES / "ledger-polars.parquet")
    narrow = table.cast({"line": polars.Categorical, "paid": polars.Float32, "case_change": polars.Int32})
    narrow.write_parquet(SAMPLES / "ledger-polars-lz4.parquet", compression="lz4")

    for name, digits, version in [("duckdb", 18, "V1"), ("duckdb-version-2", 38, "V2")]:
        query = f"SELECT * REPLACE (paid::DECIMAL({digits}, 2) AS paid) FROM '{LEDGER}'"
        duckdb.sql(f"COPY ({query}) TO '{SAMPLES}/ledger-{name}.parquet' (PARQUET_VERSION {version})")


def write_triangles() -> None:
    """pandas keeps a wide triangle's origins in its index, and a long one's origins and ages."""
    wide = pandas.read_csv(DATA / "raa_wide.csv", index_col=0)
    wide.to_parquet(SAMPLES / "raa-pandas-wide.parquet")
    long = wide.rename_axis(index="origin", columns="development").stack().dropna().to_frame("value")
    long.to_parquet(SAMPLES / "raa-pandas-long.parquet")
    polars.read_csv(DATA / "raa_wide.csv").write_parquet(SAMPLES / "raa-polars-wide.parquet")
    duckdb.from_df(long.reset_index()).write_parquet(str(SAMPLES / "raa-duckdb-long.parquet"))


if __name__ == "__main__":
    write_ledgers()
    write_triangles()
