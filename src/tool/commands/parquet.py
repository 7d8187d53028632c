"""Converts between Parquet and CSV for commdet-gpu, which has this text built in.

    check                           only imports pyarrow
    read PATH                       a file or a folder, to CSV on standard output
    write TYPES [PATH COLUMN]       CSV on standard input, to Parquet on standard output. TYPES has a letter
                                    for each column, and vertices get the type of that column of that file

The exit status is 2 for bad input, whose cause goes to standard error, and 3 without pyarrow.
"""

import os
import sys

# Under `python -c`, the current folder could stand in for any module.
sys.path[:] = filter(None, sys.path)
try:
    import pyarrow as pa
    import pyarrow.csv
    import pyarrow.dataset
    import pyarrow.parquet
except ImportError:
    sys.exit(3)

PLAIN_TYPES = {"w": pa.int64(), "r": pa.float64(), "b": pa.bool_()}


def opened(path: str) -> pyarrow.dataset.Dataset:
    """The parts of a folder may differ in their types, as int32 and int64 do."""
    dataset = pyarrow.dataset.dataset(path, format="parquet", partitioning="hive")
    schemas = [dataset.schema, *(part.physical_schema for part in dataset.get_fragments())]
    schema = pa.unify_schemas(schemas, promote_options="permissive")
    return pyarrow.dataset.dataset(path, schema, format="parquet", partitioning="hive")


def plain(kind: pa.DataType) -> pa.DataType:
    return kind.value_type if pa.types.is_dictionary(kind) else kind


def as_written(column: pa.Array) -> pa.Array:
    """A float32 is printed with all its digits, and bytes that may be no text in hexadecimal."""
    kind = plain(column.type)
    column = column.cast(kind)
    if isinstance(kind, pa.BaseExtensionType) or pa.types.is_fixed_size_binary(kind):
        cells = column.to_pylist()
        texts = [
            None if cell is None else cell.hex() if isinstance(cell, bytes) else str(cell) for cell in cells
        ]
        return pa.array(texts, pa.string())
    return column.cast(
        pa.float64() if pa.types.is_floating(kind) else pa.int8() if kind == pa.bool_() else kind
    )


def read(path: str) -> None:
    """Lists and structs are left out. An unnamed index of pandas comes first, without a heading."""
    dataset = opened(path)
    names = [field.name for field in dataset.schema if not pa.types.is_nested(field.type)]
    names.sort(key=lambda name: not name.startswith("__index_level_"))
    headings = ["" if name.startswith("__index_level_") else name for name in names]

    def converted(batch: pa.RecordBatch | pa.Table) -> pa.Table:
        return pa.table([as_written(batch.column(name)) for name in names], names=headings)

    with pyarrow.csv.CSVWriter(sys.stdout.buffer, converted(dataset.schema.empty_table()).schema) as writer:
        for batch in dataset.to_batches(columns=names):
            writer.write_table(converted(batch))


def as_ids(names: pa.Array, kinds: list[pa.DataType]) -> pa.Array:
    """In the first of these types that holds every name as it is written, or else as text."""
    for kind in kinds:
        try:
            ids = names.cast(kind)
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
            continue
        if as_written(ids).cast(pa.string()).equals(names):
            return ids
    return names


def write(types: str, like: str = "", column: str = "") -> None:
    import json

    headings = sys.stdin.buffer.readline().decode().strip().split(",")
    letters = dict(zip(headings, types.ljust(len(headings), "t"), strict=True))
    schema = pa.schema({name: PLAIN_TYPES.get(letter, pa.string()) for name, letter in letters.items()})
    table = schema.empty_table()
    if types:
        table = pyarrow.csv.read_csv(
            sys.stdin.buffer,
            pyarrow.csv.ReadOptions(column_names=headings),
            convert_options=pyarrow.csv.ConvertOptions(
                column_types=schema, null_values=[""], strings_can_be_null=True
            ),
        )
    given = opened(like).schema if like else pa.schema([])
    kinds = [plain(field.type) for field in given if field.name == column] + [pa.int64()]
    columns = {name: table[name].combine_chunks() for name in headings}
    for name, letter in letters.items():
        if letter == "v":
            columns[name] = as_ids(columns[name], kinds)
        elif letter == "l":
            lists = pa.array(map(json.loads, columns[name].to_pylist()), pa.list_(pa.string()))
            columns[name] = pa.ListArray.from_arrays(lists.offsets, as_ids(lists.values, kinds))
    pyarrow.parquet.write_table(pa.table(columns), sys.stdout.buffer)


def main() -> int:
    try:
        if sys.argv[1] == "read":
            read(sys.argv[2])
        elif sys.argv[1] == "write":
            write(*sys.argv[2:])
        sys.stdout.flush()
    except (pa.ArrowException, OSError) as error:
        os.write(2, f"{error}\n".encode(errors="replace"))
        return 2 if sys.argv[1] == "read" else 1
    return 0


if __name__ == "__main__":
    # Arrow's threads may still hold a Python file, and abort the process if the interpreter shuts down first.
    os._exit(main())
