"""Which of the properties of some outlines may hold the districts' names, and which their residents."""

import re
from collections.abc import Mapping
from datetime import date

from tfmp.importers.values.cells import is_missing, is_number, words
from tfmp.importers.values.choosing import Fit

# Each property's cells, as text.
Columns = Mapping[str, list[str]]

_NAME = re.compile(
    r"\b(\w*(name|naam|namn|navn)\w*|nom\w*|\w*nm|nimi|nazwa|nazev|label|lib|libelle\w*|title)\b"
)
_KIND_OF_DISTRICT = re.compile(
    r"district|distri[kt]|neigh|ward|suburb|borough|communit|commune|quart|arrond|barri|bairro|bezirk|teil|wijk|buurt"
)
# These columns serve the program that made the file.
TECHNICAL = re.compile(r"\b([fgo]?u?id|objectid|globalid|ref|part|shape\w*|area|length|perimeter)\b")
_NOT_A_NAME = re.compile(
    r"\b(\w*code|cd|[fgo]?u?id|objectid|globalid|geoid|ref|type|kind|style\w*|colou?r|url)\b"
    r"|councill?or|alder(man|person)|mayor|member|contact|owner|editor|\buser"
)
_PEOPLE = (
    r"pop(?:ulation|ulacao|olazione|n)?|pob(?:lacion?)?|residents?|residente?s|residenti|inhabitants|persons"
    r"|hab(?:itante?s)?|abitanti|einw(?:ohner)?|ewz?|bevolk(?:erung|ing)|inw(?:oners)?|befolkning|people"
    r"|allages|ludnosc"
)
# Words that leave a count that of all the residents. Any other may make it a part, a rate or a forecast.
_WHOLE = (
    r"total|totale?s?|tot|all|usual|resident|census|mid|year|estimated?|est|number|num|no|nb|of|de|count|sum"
    r"|aantal|aant|anzahl|zahl|gesamt|insgesamt|municipale|legale|acs|ons|insee|both|sexes|[npt]"
)
_ALL_RESIDENTS = re.compile(rf"(?:{_WHOLE}){{0,4}}(?:{_PEOPLE})(?:{_WHOLE}|{_PEOPLE}){{0,4}}")
_SOME_RESIDENTS = re.compile(r"pop|pob|resident|inhabit|hab|einw|bevolk|inwon|abitant|people|persons")
_TWO_FIGURES = re.compile(r"(?<!\d)\d\d(?!\d)")
_NOT_A_COUNT = re.compile(r"dens|dicht|pct|perc|\bper\b|share|rate|ratio|km|\bha\b|sq|growth|change|rank")


def name_fits(columns: Columns) -> list[Fit]:
    """Return the columns that may name the districts. Words beat codes, and distinct names repeated ones."""
    fits = []
    for column, cells in columns.items():
        header, distinct = " ".join(words(column)), len(set(filter(None, cells))) / len(cells)
        wordy = 2 * sum(map(_is_wordy, cells)) > sum(map(bool, cells))
        of_a_kind = bool(_KIND_OF_DISTRICT.search(header) and not _SOME_RESIDENTS.search(header))
        named = bool(_NAME.search(header)) or of_a_kind
        plainly = of_a_kind or header in ("name", "nom", "naam", "nombre", "nome")
        fitting = (named or (wordy and distinct > 0.5)) and not _NOT_A_NAME.search(header)
        rank = not fitting, not wordy, distinct <= 0.5, not named, -round(distinct, 1), not plainly
        fits.append(Fit(column, cells, rank, weak=not fitting))
    return fits


def _is_wordy(text: str) -> bool:
    return sum(map(str.isalpha, text)) > max(1, sum(map(str.isdigit, text)))


def population_fits(columns: Columns) -> list[Fit]:
    """Return the columns that may count the residents. Of totals for several years, the latest fits best."""
    numeric = {
        column: cells
        for column, cells in columns.items()
        if 2 * sum(map(is_number, cells)) > sum(not is_missing(text) for text in cells)
        and not (TECHNICAL.search(said := " ".join(words(column))) or _NOT_A_COUNT.search(said))
        and not (_NOT_A_NAME.search(said) or re.search(r"level|tract|year$", said))
    }
    years = {column: year for column in numeric if (year := year_counted(column)) is not None}
    # Beside a plainer total, the 18 of 'pop18' may well be an age.
    years = {column: year for column, year in years.items() if not _TWO_FIGURES.search(column)} or years
    latest = max(years.values(), default=0)
    return [
        Fit(column, cells, (-(years[column] or latest),))
        if column in years
        else Fit(column, cells, (not _SOME_RESIDENTS.search(column.lower()),), weak=True)
        for column, cells in numeric.items()
    ]


def year_counted(header: str) -> int | None:
    """Return the year in which a column counts all residents; 0 if it names none, None for other counts."""
    said = "".join(words(header))
    # The census of the United States marks a full count with 100.
    figures = [text for text in re.findall(r"\d+", " ".join(words(header))) if text != "100"]
    if not _ALL_RESIDENTS.fullmatch(re.sub(r"\d", "", said)) or figures[1:] or re.search(r"[+<>%]", header):
        return None
    if not figures:
        return 0
    year = int(figures[0]) + (2000 if len(figures[0]) == 2 else 0)
    return year if 1900 < year <= date.today().year else None
