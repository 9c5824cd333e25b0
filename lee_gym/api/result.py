"""What the public functions return."""

import html
import io
import os
import warnings
from collections.abc import Iterable, Mapping
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ..errors import InputError, InputWarning
from ..files.atomic import check_output
from ..files.table_writer import check_table_output
from ..terminal import folded_results, warning_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FilePath = str | os.PathLike[str]
Rows = Iterable[Mapping[str, Any]]

_FIRST_LINES, _LAST_LINES = 60, 80  # that a notebook shows; the assumptions come last
_INTERVALS = ("_ci", "_interval_m")


class Result(dict[str, Any]):
    """A command's answer. It is the dict that the command's `--json` prints, and can also show itself.

    `print(result)`, or the result on a notebook cell's last line, gives the command's own text with its assumptions
    and warnings.

    Attributes:
        warnings: what the user should know before trusting the result, as sentences.
        tables: the names that `to_frame` takes. The first is its default.

    Examples:
        >>> import lee_gym
        >>> result = lee_gym.recommend(months_since_repair=20, months_left=120, damage=0.5, month=7, rate=0.3)
        >>> result["action"]
        'repair'
        >>> result.to_frame().index.tolist()
        ['operate', 'inspect', 'repair']
        >>> result.plot().savefig("values.png")
    """

    tables: tuple[str, ...] = ()
    _further_warnings: tuple[str, ...] = ()  # that the JSON has no key for

    @property
    def warnings(self) -> list[str]:
        return [*self.get("warnings", ()), *self._further_warnings]

    def to_frame(self, table: str | None = None) -> "pd.DataFrame":
        """One of the result's tables, indexed by its first column.

        A nested key becomes a column such as `cost_parts_aero`, and an interval two, ending in `_low` and `_high`.

        Args:
            table: one of `tables`; by default the first.
        """
        import pandas as pd

        if table is not None and table not in self.tables:
            raise InputError(f"this result's tables are {', '.join(self.tables)}, not {table!r}")
        rows = self._rows(table or self.tables[0])
        frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame([_flat(row) for row in rows])
        return frame.set_index(frame.columns[0]) if len(frame.columns) else frame

    def plot(self) -> "Figure":
        """The result as a matplotlib figure, which a notebook shows and `savefig` writes. No window opens."""
        raise NotImplementedError

    def _rows(self, table: str) -> "Rows | pd.DataFrame":
        return self[table]

    def _print(self) -> None:
        """What the command prints on stdout, before the names of the files that it wrote."""
        raise NotImplementedError

    def _warned(self, *further: str) -> Self:
        """Issue the warnings, as the public function's caller's own."""
        self._further_warnings += further
        issue_warnings(self.warnings, depth=2)
        return self

    def _plotted(self, path: FilePath | None) -> Self:
        if path is not None:
            from ..present.style import save_figure

            save_figure(self.plot(), Path(path))
        return self

    def __str__(self) -> str:
        with redirect_stdout(io.StringIO()) as text, redirect_stderr(io.StringIO()), folded_results():
            self._print()
        return "\n".join([text.getvalue().rstrip(), *map(warning_text, self.warnings)])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self._abridged())

    def _repr_html_(self) -> str:
        return f'<pre style="white-space: pre; overflow-x: auto">{html.escape(self._abridged())}</pre>'

    def _abridged(self) -> str:
        lines = str(self).split("\n")
        if (hidden := len(lines) - _FIRST_LINES - _LAST_LINES) > 1:
            lines[_FIRST_LINES:-_LAST_LINES] = [f"... {hidden:,} more lines, which print() shows ..."]
        return "\n".join(lines)


def issue_warnings(messages: Iterable[str], depth: int = 1) -> None:
    """``depth`` counts the calls between here and the user's code."""
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=2 + depth)


def check_plot(path: FilePath | None, *inputs: Any) -> None:
    if path is not None:
        check_output(Path(path), *inputs, suffixes=(".png", ".svg", ".pdf"))


def check_page_or_table(path: FilePath | None, *inputs: Any) -> None:
    if path is not None:
        check_output(Path(path), *inputs, suffixes=(".html", ".htm", ".csv", ".xlsx"))
        if not is_page(path):
            check_table_output(Path(path))


def is_page(path: FilePath) -> bool:
    return Path(path).suffix.lower() in (".html", ".htm")


def _flat(row: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in row.items():
        if isinstance(value, Mapping):
            flat |= _flat(value, f"{prefix}{key}_")
        elif str(key).endswith(_INTERVALS):
            flat |= dict(zip((f"{prefix}{key}_low", f"{prefix}{key}_high"), value, strict=True))
        else:
            flat[f"{prefix}{key}"] = value
    return flat
