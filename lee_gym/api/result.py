"""What the public functions return."""

import html
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import yaml

from ..errors import InputError, InputWarning
from ..files.atomic import check_output
from ..present.document import Document
from ..present.figures import Figure, save_figure
from ..present.writers import as_text, check_document_output, flattened, write_document

if TYPE_CHECKING:
    import pandas as pd

FilePath = str | os.PathLike[str]
Describe = Callable[..., Document]

_FIRST_LINES, _LAST_LINES = 60, 80  # that a notebook shows; the assumptions come last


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
        >>> result.save("values.html")
    """

    _describe: Describe
    _evidence: tuple[Any, ...] = ()
    _further_warnings: tuple[str, ...] = ()  # that the JSON has no key for

    @property
    def warnings(self) -> list[str]:
        return [*self.get("warnings", ()), *self._further_warnings]

    @property
    def tables(self) -> tuple[str, ...]:
        return tuple(self.document().data)

    def document(self) -> Document:
        """The headings, sentences, tables and figures from which the text, the page and the workbook are written."""
        return self._describe(self, *self._evidence)._replace(warnings=self.warnings)

    def save(self, path: FilePath) -> None:
        """Write the result as an .html page or an .xlsx workbook, or its first table as a .csv file.

        Args:
            path: its suffix says which.
        """
        check_document_output(path)
        write_document(self.document(), Path(path))

    def to_frame(self, table: str | None = None) -> "pd.DataFrame":
        """One of the result's tables, indexed by its turbines or else by its first column.

        A nested key becomes a column such as `cost_parts_aero`, and an interval two, ending in `_low` and `_high`.

        Args:
            table: one of `tables`; by default the first.
        """
        import pandas as pd

        data = self.document().data
        if (rows := data.get(table or next(iter(data)))) is None:
            raise InputError(f"this result's tables are {', '.join(data)}, not {table!r}")
        found = rows() if callable(rows) else rows
        frame = found if isinstance(found, pd.DataFrame) else pd.DataFrame([flattened(row) for row in found])
        return frame.set_index("turbine" if "turbine" in frame else frame.columns[0]) if len(frame.columns) else frame

    def plot(self) -> Figure:
        """The result as a matplotlib figure, which a notebook shows and `savefig` writes. No window opens."""
        from ..present.canvas import DRAWING

        if (draw := self.document().figure) is None:
            raise InputError("this result has no plot")
        with DRAWING:
            return draw()

    def _warned(self, *further: str) -> Self:
        """Issue the warnings, as the public function's caller's own."""
        self._further_warnings += further
        issue_warnings(self.warnings, depth=2)
        return self

    def _written(self, out: FilePath | None = None, plot: FilePath | None = None) -> Self:
        if out is not None:
            self.save(out)
        if plot is not None:
            save_figure(self.plot(), Path(plot))
        return self

    def __str__(self) -> str:
        return as_text(self.document())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self._abridged())

    def _repr_html_(self) -> str:
        return f'<pre style="white-space: pre; overflow-x: auto">{html.escape(self._abridged())}</pre>'

    def _abridged(self) -> str:
        lines = str(self).split("\n")
        if (hidden := len(lines) - _FIRST_LINES - _LAST_LINES) > 1:
            lines[_FIRST_LINES:-_LAST_LINES] = [f"... {hidden:,} more lines, which print() shows ..."]
        return "\n".join(lines)


# PyYAML writes a subclass of dict as a Python object, or refuses it. A result must pass wherever a dict does.
for _dumper in {yaml.SafeDumper, yaml.Dumper, getattr(yaml, "CSafeDumper", yaml.SafeDumper)}:
    _dumper.add_multi_representer(Result, yaml.SafeDumper.represent_dict)


def result_of(answer: Mapping[str, Any], describe: Describe, *evidence: Any) -> Result:
    """A result whose document is ``describe(result, *evidence)``. The evidence is what the JSON leaves out."""
    result = Result(answer)
    result._describe, result._evidence = describe, evidence
    return result


def issue_warnings(messages: Iterable[str], depth: int = 1) -> None:
    """``depth`` counts the calls between here and the user's code."""
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=2 + depth)


def check_plot(path: FilePath | None, *inputs: Any) -> None:
    if path is not None:
        check_output(Path(path), *inputs, suffixes=(".png", ".svg", ".pdf"))
