"""Small tables, as plain text for terminals and as HTML for notebooks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape


def cell(value: object) -> str:
    """A value as a table shows it."""
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def as_html(text: str) -> str:
    """Text that neither the browser nor MathJax will interpret."""
    return escape(text).replace("$", "<span>$</span>")


def counted(count: int, thing: str, things: str = "") -> str:
    """As in "1 node" and "1,200 nodes". Give `things` where an added "s" is not the plural."""
    return f"{count:,} {thing if count == 1 else things or thing + 's'}"


def there_are(count: int, thing: str) -> str:
    """As in "there is 1 arc"."""
    return f"there {'is' if count == 1 else 'are'} {counted(count, thing)}"


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, for a message."""
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")


@dataclass(frozen=True, repr=False)
class Table:
    """Rows of values, which show as HTML in a notebook and as text elsewhere.

    Parameters
    ----------
    rows : iterable of sequences
    header : sequence of str, optional
    title : str, optional

    Examples
    --------
    >>> dn.course.Table([("A", 6), ("B", -3)], header=["node", "supply"])
    node  supply
    A     6
    B     -3
    """

    rows: Sequence[Sequence[object]]
    header: Sequence[str] = ()
    title: str = ""

    def __repr__(self) -> str:
        lines = [[cell(value) for value in row] for row in [self.header, *self.rows] if len(row)]
        widths = [max(map(len, column)) for column in zip(*lines)]
        body = ["  ".join(text.ljust(width) for text, width in zip(line, widths)).rstrip() for line in lines]
        return "\n".join([self.title, *body] if self.title else body)

    def markdown(self) -> str:
        """The table for a page of the manual."""
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        return "\n".join(f"| {' | '.join(map(cell, line))} |" for line in lines)

    def _repr_html_(self) -> str:
        def line(tag: str, row: Sequence[object]) -> str:
            cells = "".join(f'<{tag} style="text-align:left">{as_html(cell(value))}</{tag}>' for value in row)
            return f"<tr>{cells}</tr>"

        title = f"<p><b>{as_html(self.title)}</b></p>" if self.title else ""
        head = f"<thead>{line('th', self.header)}</thead>" if self.header else ""
        body = "".join(line("td", row) for row in self.rows)
        return (
            f'<div class="tex2jax_ignore">{title}<table style="margin-left:0">{head}<tbody>{body}</tbody></table></div>'
        )
