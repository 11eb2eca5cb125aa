"""The random choices that all seeded tables share: spellings, units, other columns and clutter."""

import datetime
import random

DAY = datetime.datetime(2025, 3, 28)
_NAMES = (
    "Acme|Bolt plc|Crédit Nord|Dyna Corp|Elm & Sons|Fjord ASA|Gale, Inc.|Helix|Iris SA|Juno 2|"
    "Kiln AG|Lumen|Delta Air|Total Energy|3M|Banco Sul"
)
# What a number is multiplied by under each heading's unit, and what follows it in its cell.
_UNITS = {
    "bp": [("", 1, "")] * 14
    + [(" (bp)", 1, ""), (" [bps]", 1, ""), (" bp", 1, ""), ("", 1, "bp"), ("", 1, " bps")]
    + [("", 0.01, "%"), (" (%)", 0.01, ""), ("", 1e-4, "")],
    "fraction": [("", 1, "")] * 8
    + [("", 100, "%"), (" (%)", 100, "")] * 3
    + [(" %", 100, ""), (" (%)", 100, "%"), (" (%)", 1, ""), ("", 100, ""), (" (fraction)", 1, "")],
}
_DATES = ("%Y-%m-%d", "%Y-%m-%d", "%d-%b-%y", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%B %d, %Y")
_OTHERS = {
    "Sector|Industry|Region|Desk": lambda d: d.one("Energy|Banks|Retail|Telecom"),
    "Rating|S&P|AvRating": lambda d: d.one("AA|A-|BBB+|BB|B"),
    "Comment|Notes|Source": lambda d: d.one("||checked|stale mark|dealer run"),
    "Change|1d Chg|Spread change (bp)|Move": lambda d: round(d.gauss(0, 3), 1),
    "Depth|Contributors|CompositeDepth5y": lambda d: d.randint(2, 14),
    "DV01|Duration|Delta|RPV01": lambda d: round(d.uniform(1, 9), 2),
    "RedCode|ISIN|ID": lambda d: f"X{d.randrange(16**5):05X}",
    "Par|Limit|Volume|Size|X|Amount": lambda d: d.randint(1, 40) * 250_000,
    "R|Q|Score|Col7|Misc": lambda d: d.choice((25, 37, 40, 0.4, 112.6, 3)),
}


class Draw(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.date_style = self.choice((*_DATES, "date", "date", "date", "serial"))
        self.number_style = self.choice(["number"] * 12 + ["text", "comma"])
        self.tenor_style = self.one("{}Y|{}Y|{}Y|{}Y|{}y|{} Yr|{} years|{}YR")

    def odds(self, chance):
        return self.random() < chance

    def one(self, choices):
        return self.choice(choices.split("|"))

    def heading(self, choices):
        """Half the time, the first of these."""
        return choices.partition("|")[0] if self.odds(0.5) else self.one(choices)

    def names(self, low=2, high=6):
        return self.sample(_NAMES.split("|"), self.randint(low, high))

    def some(self, values, low=2, high=4):
        return sorted(self.sample(values, self.randint(low, min(high, len(values)))))

    def day(self, back=0, day=DAY):
        day -= datetime.timedelta(back)
        if self.date_style == "serial":
            return float((day - datetime.datetime(1899, 12, 30)).days)
        return day if self.date_style == "date" else day.strftime(self.date_style)

    def roll_day(self, years):
        return self.day(day=datetime.datetime(DAY.year + int(years), 6, 20))

    def tenor(self, years):
        return f"{round(12 * years)}M" if years % 1 else self.tenor_style.format(int(years))

    def terms(self, years):
        """The cells of a column of maturities."""
        written = self.choice((self.tenor, self.tenor, self.tenor, float, self.roll_day))
        return [written(each) for each in years]

    def number(self, value, suffix=""):
        if value is None or isinstance(value, str):
            return value
        value = round(float(value), 8)
        if self.number_style == "number" and not suffix:
            return value
        return f"{value:.10g}{suffix}".replace(".", "," if self.number_style == "comma" else ".")

    def unit(self, kind):
        """A function from a heading and its values to a column, always in one unit."""
        said, scale, suffix = self.choice(_UNITS[kind])

        def column(heading, values):
            scaled = (v * scale if isinstance(v, float | int) else v for v in values)
            return [heading + said, *(self.number(value, suffix) for value in scaled)]

        return column

    def column(self, headings, kind, values):
        return self.unit(kind)(self.heading(headings), values)

    def table(self, columns, others=0.3):
        """Rows from columns, perhaps reordered, beside others, and in another case."""
        columns = list(columns)
        for headings in self.sample(list(_OTHERS), self.randint(1, 2)) * self.odds(others):
            cells = [_OTHERS[headings](self) or None for _ in columns[0][1:]]
            columns.insert(self.randint(1, len(columns)), [self.one(headings), *cells])
        if self.odds(0.12):
            self.shuffle(columns)
        header, *body = map(list, zip(*columns, strict=True))
        styles = (str.upper, str.lower, lambda t: t.replace(" ", "_"), lambda t: f" {t} ")
        style = self.choice(styles) if self.odds(0.25) else str
        return [[style(cell) if isinstance(cell, str) else cell for cell in header], *body]

    def cluttered(self, rows, title, may_turn=True):
        """The table as it might stand on a sheet."""
        rows, blank = [list(row) for row in rows], [None] * len(rows[0])
        if self.odds(0.04):
            slip = self.choice((None, "n/a", "-", "#N/A", "tbc", -1.0, True))
            self.choice(rows[1:] or rows)[self.randrange(len(blank))] = slip
        if self.odds(0.04) and len(rows) > 3:
            rows.insert(self.randint(2, len(rows) - 1), rows[0])
        elif may_turn and self.odds(0.05):
            rows = [list(column) for column in zip(*rows, strict=True)]
            blank = [None] * len(rows[0])
        if self.odds(0.1):
            rows.insert(self.randint(1, len(rows)), blank)
        if self.odds(0.15):
            text = self.one(f"{title}|{title} as of 28 March 2025|Table 2: {title}")
            rows = [[text, *blank[1:]], *[blank] * self.randint(0, 1), *rows]
        if self.odds(0.1):
            note = self.one("Source: dealer runs|Note: mid levels|* indicative only")
            rows += [*[blank] * self.randint(0, 1), [note, *blank[1:]]]
        if self.odds(0.08):
            at = self.randint(0, len(blank))
            rows = [[*row[:at], None, *row[at:]] for row in rows]
        return rows + [[None] * len(rows[0])] * (2 * self.odds(0.08))
