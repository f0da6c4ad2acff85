"""Finding the row of headings, and what each column holds."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice, product

from fitcheck.server.pages.office.roster.sheet import Sheet

HEADER_SEARCH_ROWS = 50  # a report's title block is a handful


def plain(text: str) -> str:
    """Letters and digits only, without case or accents."""
    text = unicodedata.normalize("NFKD", text.replace("#", "no")).casefold()
    return "".join(filter(str.isalnum, text))


def _words(text: str) -> list[str]:
    return [plain(word) for word in text.split()]


def _joined(starts: str, ends: str) -> list[str]:
    return [start + end for start, end in product(_words(starts), _words(ends))]


NUMBER = "number no nr num id code ref"
# Headings by field, likeliest first, so that "Staff no" wins over a bare "ID" in the same sheet.
# A bare "No" or "#" is left out: it usually counts the rows. So is "Sexo", under which M can be "mujer".
HEADINGS = {
    "external_id": _joined("staff employee emp personnel payroll driver worker external person", NUMBER)
    + _joined("personal pers mitarbeiter fahrer personeels medewerker", "nummer nr")
    + _joined("anställnings anst ansatt medarbejder", "nummer nr")
    + _joined("número nº n° código id", "empleado deempleado funcionário defuncionário")
    + _joined("numer nr", "pracownika ewidencyjny")
    + _words("matricule n°matricule matricola matrícula henkilönumero osobníčíslo id"),
    "first_name": _joined("first given christian legalfirst", "name names")
    + _words("forename forenames first vorname prénom förnamn fornavn voornaam etunimi imię jméno"),
    "middle_name": _words("tussenvoegsel tussenvoegsels voorvoegsel"),
    "last_name": _joined("last family legallast", "name")
    + _words("surname last nachname familienname nomdefamille efternamn etternavn efternavn achternaam")
    + _words("sukunimi nazwisko příjmení apellido apellidos apelido sobrenome cognome"),
    "name": _joined("full driver employee staff display", "name")
    + _words("name,vorname nomcomplet nomprénom nometprénom nombrecompleto nombreyapellidos nomecompleto")
    + _words("nominativo cognomeenome nomeecognome imięinazwisko nazwiskoiimię jménoapříjmení")
    + _words("name namn navn naam nom nombre nome nimi driver employee fahrer mitarbeiter chauffeur"),
    "depot": _words("depot depotname homedepot garage base homebase site location worklocation branch")
    + _words("terminal standort betriebshof niederlassung depå vestiging standplaats varikko zajezdnia")
    + _words("deposito sede cochera"),
    "badge": _joined("badge card tag fob", NUMBER)
    + _words("badge card rfid accesscard ausweis ausweisnummer ausweisnr kartennummer kortnummer pasnummer"),
    "active": _words("active isactive employmentstatus employeestatus aktiv actif actief activo attivo")
    + _words("aktywny status statut"),
    "birth_year": _words("yearofbirth birthyear yob dateofbirth birthdate dob birthday born geburtsdatum")
    + _words("geburtsjahr datedenaissance födelsedatum födelseår fødselsdato geboortedatum")
    + _words("fechadenacimiento datadinascita dataurodzenia"),
    "sex": _words("sex gender geschlecht sexe sesso kön kjønn køn geslacht"),
    "height_cm": _words("heightcm height heightm größe größecm längd"),
    "weight_kg": _words("weightkg weight gewicht gewichtkg vikt poids"),
}
HALF_NAMES = _words("name namn navn naam nom nombre nome")
MEASURES = HEADINGS["height_cm"] + HEADINGS["weight_kg"]


@dataclass(frozen=True)
class Layout:
    header_row: int  # 0 if there is none
    columns: dict[str, int]

    @property
    def complete(self) -> bool:
        return "external_id" in self.columns and bool({"name", "first_name", "last_name"} & set(self.columns))


def guess_columns(row: Sequence[str]) -> dict[str, int]:
    positions: dict[str, int] = {}
    for index, cell in enumerate(row):
        positions.setdefault(plain(cell), index)
        # "Staff no (required)" is a staff number, but "Weight (lb)" is not in kilograms.
        if (bare := plain(cell.partition("(")[0])) not in MEASURES:
            positions.setdefault(bare, index)
    columns = {}
    for field, headings in HEADINGS.items():
        if heading := next((heading for heading in headings if heading in positions), None):
            columns[field] = positions[heading]
    # "Vorname" beside "Name", or "Nombre" beside "Apellidos": the bare word is the other half.
    missing = {"first_name", "last_name"} - set(columns)
    if "name" in columns and len(missing) == 1 and plain(row[columns["name"]]) in HALF_NAMES:
        columns[missing.pop()] = columns.pop("name")
    return columns


def guess_layout(sheet: Sheet) -> Layout:
    top = islice(sheet.rows.items(), HEADER_SEARCH_ROWS)
    layouts = [Layout(number, guess_columns(row)) for number, row in top]
    best = max(layouts, key=lambda each: (each.complete, len(each.columns), len(sheet.rows[each.header_row])))
    # With no heading known, the first of the widest rows is the likeliest, unless it has a number in it.
    is_data = not best.complete and any(cell.isdecimal() for cell in sheet.rows[best.header_row])
    return Layout(0, {}) if is_data else best


def guess_header_row(sheet: Sheet) -> int:
    return guess_layout(sheet).header_row


def likeliest_sheet(sheets: Sequence[Sheet]) -> int:
    """The first with staff numbers and names: "Leavers" and "Notes" usually come after the roster."""
    return next((index for index, sheet in enumerate(sheets) if guess_layout(sheet).complete), 0)
