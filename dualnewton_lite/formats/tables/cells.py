"""A table that is already in cells, as a workbook's sheet or a DataFrame is."""

import warnings
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from ...support.text import check_size


class Exact(str):
    """A cell that held a number rather than text, so that its point is a decimal point beyond doubt."""


class Unknown(Exact):
    """A formula with no usable value. Its text is the complaint, for the reader that turns out to need the cell."""


@dataclass(frozen=True)
class Cells:
    """Rows of text. `name` stands for the table in messages, which count its rows from `first_row`."""

    name: str
    rows: list[list[str]]
    first_row: int = 1
    hidden: bool = False
    remarks: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.name

    def announce(self) -> None:
        """Warn of what a person may not see in a table that is being used."""
        for remark in self.remarks:
            warnings.warn(f"{self.name}: {remark}", stacklevel=5)


def as_cell(value: Any) -> str:
    """A value as text. A whole number has no point, because it may be a node's name."""
    if value is None:
        return ""
    if isinstance(value, str | bool) or not isinstance(value, Real):
        return str(value)
    return Exact(int(value) if isinstance(value, Integral) else repr(float(value)).removesuffix(".0"))


def is_frame(table: object) -> bool:
    """Whether this is a pandas DataFrame, found without importing pandas."""
    return any(kind.__name__ == "DataFrame" for kind in type(table).__mro__) and hasattr(table, "iloc")


def frame_cells(frame: Any, name: str) -> Cells:
    """A DataFrame's cells, with its index first unless that only numbers the rows. Rows count from 0, as in `iloc`."""
    check_size(len(frame), f"rows of {name}")
    index, header = frame.index.to_frame(index=False), [str(label) for label in frame.columns]
    columns = [frame.iloc[:, place] for place in range(len(header))]
    is_counter = frame.index.names == [None] and frame.index.dtype.kind in "iu"
    if not is_counter or len(header) == 1:
        for place, label in reversed(list(enumerate(frame.index.names))):
            if label is None or str(label) not in header:
                header.insert(0, "" if label is None else str(label))
                columns.insert(0, index.iloc[:, place])
    listed = [
        ["" if gap else as_cell(v) for v, gap in zip(column.tolist(), column.isna().tolist())] for column in columns
    ]
    return Cells(name, [header, *map(list, zip(*listed))], first_row=-1)
