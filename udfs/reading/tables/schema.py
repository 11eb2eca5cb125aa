"""What a table may hold: its fields, and the headings by which each is known."""

import functools
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from udfs.reading.tables.cells import Cells
from udfs.reading.tables.headings import LONGEST_HEADING, Heading, heading_of
from udfs.reading.tables.kinds import ANY, Kind
from udfs.reading.values.cells import Cell, Grid
from udfs.reading.values.numerals import is_numeral
from xl_pricer import InputError

# How well a heading matches a field: it is a standard one; is understood word by word; is so too,
# but yields to a better one; or has words that are not understood, and so raises a question.
STANDARD, LIKELY, SECOND, DOUBTFUL = range(4)
# Rows of a table from which some are chosen: a year of an index's names at three tenors.
MOST_ROWS = 100_000


class Rule(NamedTuple):
    """A heading matches if it has the keywords that the rule `needs`, and only those it `allows`.

    With any other keyword too, it has the quality `otherwise`, or if that is None does not match.
    """

    needs: str
    allows: str = ""
    quality: int = LIKELY
    otherwise: int | None = DOUBTFUL


@dataclass(frozen=True, eq=False)
class Field:
    """All about one column. `title` is the heading that messages advise, for these `plural`."""

    key: str
    title: str
    plural: str = ""
    kind: Kind = ANY
    # Standard headings, each with its words run together. Those after a bar yield to those before.
    headings: str = ""
    # How any other heading is matched. Of two fields that match, the earlier in the schema wins.
    rules: tuple[Rule, ...] = ()
    # Fields that do the same job. Beside one of them, only a standard heading is read as this one.
    rivals: tuple[str, ...] = ()
    # Of two equally good columns that differ, read the first instead of asking.
    first_wins: bool = False
    # Whether a column under a heading that says nothing could be this one, and so is asked about.
    could_be: Callable[[Any, Cells], bool] | None = None
    # Keywords that say nothing against it.
    hints: frozenset[str] = frozenset()
    # Part of a word that gives away a misspelt heading.
    stem: str = ""
    # Whether to ask about figures of the wrong type under a heading that matches.
    refuse_on_mismatch: Callable[[Any, Cells], bool] | None = None
    # Whether one value on every row would change nothing, and so raises no question.
    only_if_rows_differ: bool = False
    # What PRICER_READ calls it, if not its key; "" if it is never read as a value.
    role: str | None = None


class Label(NamedTuple):
    """What a heading says that another layout would give on each row."""

    months: float | None = None
    strikes: tuple[float, float] | None = None
    name: str = ""


class Match(NamedTuple):
    """A field that a heading may stand for. Among standard headings the lowest `rank` wins."""

    field: Field
    quality: int
    label: Label = Label()
    rank: int = 0


@dataclass(frozen=True, eq=False)
class Schema:
    """One kind of table, given as the `argument` of that name.

    `is_header` says which standard matches make a header, and `may_head` which others do.
    `interpret` mends a heading's matches, and gives them their labels. `by_position` gives the
    fields of a table that needs no header. `layout` ends detection: given the table with the
    columns that their headings explain, it returns all the columns to read.
    """

    argument: str
    noun: str
    wanted: str
    limit: int
    fields: tuple[Field, ...]
    is_header: Callable[[Collection[Match]], bool]
    may_head: Callable[[Collection[Match]], bool] | None = None
    interpret: Callable[[Heading, Sequence[Match]], Sequence[Match]] | None = None
    by_position: Callable[[Grid], tuple[bool, bool, Sequence[Field]] | None] | None = None
    layout: Callable[[Any, Any], Sequence[Any]] | None = None
    # The headings of a DataFrame's index and of a Series, if they have no names of their own.
    frame_headings: tuple[str, ...] = ()
    # How the user names the sheet of a workbook that has several such tables.
    sheet_flag: str = "--sheet"
    # Whether it may hold up to MOST_ROWS, from which rows within the limit are chosen.
    stacked: bool = False
    # Whether a last row of words alone is a row, or a mistake, and no footnote.
    labelled_rows: bool = False
    # Whether every row goes on past the known columns, with cells that are read by position.
    open_ended: bool = False

    @property
    def most_rows(self) -> int:
        """The most rows before any are chosen."""
        return max(self.limit, MOST_ROWS) if self.stacked else self.limit

    def too_many(self, name: str, limit: int | None = None) -> InputError:
        """Return the error for a table that is past its limit."""
        problem = f"holds more than the limit of {limit or self.limit:,} {self.noun}"
        if self.stacked and not limit:
            problem += f", or of {MOST_ROWS:,} rows to choose from"
        return InputError(name, problem, "cut it down")

    def no_header(self, name: str) -> InputError:
        """Return the error for a table that lacks the columns of its kind."""
        remedy = "add one, or give just two columns" if self.by_position else "add one"
        return InputError(name, f"has no header row that names {self.wanted}", remedy)


def keys_of(matches: Collection[Match]) -> set[str]:
    """Return the keys of the fields that are matched."""
    return {match.field.key for match in matches}


def matches_of(title: Cell, schema: Schema) -> Sequence[Match]:
    """Return the fields that any cell of a header may stand for, the best first."""
    worded = isinstance(title, str) and len(title) <= LONGEST_HEADING
    return _matches(title, schema) if worded else ()


@functools.lru_cache(maxsize=16_384)
def _matches(text: str, schema: Schema) -> Sequence[Match]:
    if not text or is_numeral(text):
        return ()
    heading = heading_of(text)
    found = _standard(heading, schema) or by_keywords(heading.keywords, schema.fields)
    return tuple(schema.interpret(heading, found) if schema.interpret else found)


def _standard(heading: Heading, schema: Schema) -> list[Match]:
    return [
        Match(field, STANDARD, rank=rank)
        for field in schema.fields
        for rank, group in enumerate(field.headings.split("|"))
        if heading.words in group.split()
    ]


def by_keywords(keywords: frozenset[str], fields: Sequence[Field]) -> list[Match]:
    """Return the fields whose rules explain every keyword, or else those that explain some."""
    whole: list[Match] = []
    partial: list[Match] = []
    for field in fields:
        for rule in field.rules:
            if not keywords.issuperset(needs := rule.needs.split()):
                continue
            if keywords <= {"fraction", *needs, *rule.allows.split()}:
                whole.append(Match(field, rule.quality))
            elif rule.otherwise is not None:
                partial.append(Match(field, DOUBTFUL if partial else rule.otherwise))
    return whole or partial
