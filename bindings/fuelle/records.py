"""The program's JSON documents, as objects and tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas


class Record(Mapping[str, Any]):
    """Reads as `reed.hz` or `reed["hz"]`. A name ends in its unit. None is "not measured"."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._fields = dict(fields)

    def __getitem__(self, name: str) -> Any:
        value = self._fields[name]
        if isinstance(value, dict):
            return Record(value)
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return Table(value)
        return value

    def __getattr__(self, name: str) -> Any:
        fields = vars(self).get("_fields", {})
        if name not in fields:
            raise AttributeError(f"no field {name!r}; there are {', '.join(fields)}")
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __repr__(self) -> str:
        return f"Record({self.scalars()})"

    def scalars(self) -> dict[str, Any]:
        """The fields that fit in a table's cell."""
        return {k: v for k, v in self._fields.items() if not isinstance(v, list | dict)}

    def to_dict(self) -> dict[str, Any]:
        return dict(self._fields)


class Table(list[Record]):
    """A list of records with the same fields."""

    def __init__(self, rows: Iterable[Mapping[str, Any]] = ()) -> None:
        super().__init__(map(Record, rows))

    def to_pandas(self) -> pandas.DataFrame:
        import pandas

        return pandas.DataFrame([row.scalars() for row in self])

    def _repr_html_(self) -> str:
        return html_table(self.to_pandas())


def html_table(frame: pandas.DataFrame, heading: str = "", remarks: Iterable[str] = ()) -> str:
    return "".join(
        [
            f"<p><b>{escape(heading)}</b></p>" if heading else "",
            *(f"<p>{escape(remark)}</p>" for remark in remarks if remark),
            frame.to_html(max_rows=30, na_rep="", float_format="{:.5g}".format, index=False),
        ]
    )
