"""The upload, and the choices beside its preview.

The server keeps nothing between the two: an HR file can hold pay and addresses. The parsed sheets
travel in the preview's form, signed so that their limits need no second check.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from django import forms
from django.core import signing
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.fleets.access import depots_for
from fitcheck.server.apps.fleets.models import User
from fitcheck.server.pages.office.roster import columns as guesses
from fitcheck.server.pages.office.roster.columns import Layout
from fitcheck.server.pages.office.roster.plan import Options, Pins
from fitcheck.server.pages.office.roster.reading import read_sheets
from fitcheck.server.pages.office.roster.sheet import MAX_BYTES, RosterError, Sheet, too_large
from fitcheck.text import DEFAULT_LEGACY_ENCODING

MAX_PACKED_LENGTH = 2_400_000  # Django takes forms of up to 2.5 MB
ENCODINGS = {
    "cp1252": _("Western European (Windows)"),
    "cp1250": _("Central European (Windows)"),
    "cp1257": _("Baltic (Windows)"),
    "cp1254": _("Turkish (Windows)"),
    "cp1251": _("Cyrillic (Windows)"),
    "cp1253": _("Greek (Windows)"),
    "cp850": _("Western European (DOS)"),
    "mac_roman": _("Western European (Mac)"),
}
LABELS = {
    "external_id": _("Staff number"),
    "name": _("Full name"),
    "first_name": _("First name"),
    "middle_name": _("Name prefix (van, de)"),
    "last_name": _("Last name"),
    "depot": _("Depot"),
    "badge": _("Badge number"),
    "active": _("Active"),
    "birth_year": _("Date or year of birth"),
    "sex": _("Sex"),
    "height_cm": _("Height (cm)"),
    "weight_kg": _("Weight (kg)"),
}


def pack(sheets: list[Sheet], user: User) -> str:
    content = [(sheet.name, list(sheet.rows.items()), sheet.encoding) for sheet in sheets]
    packed = signing.dumps(content, salt=f"roster {user.pk}", compress=True)
    if len(packed) > MAX_PACKED_LENGTH:
        raise too_large()
    return packed


def unpack(packed: str, user: User) -> list[Sheet]:
    content = signing.loads(packed, salt=f"roster {user.pk}")
    return [Sheet(name, dict(rows), encoding) for name, rows, encoding in content]


class UploadForm(forms.Form):
    file = forms.FileField(
        label=_("Roster file"),
        help_text=_("CSV or .xlsx. You see a preview before anything is saved."),
        # An .xls can be chosen, so that its owner is told what to do with it.
        widget=forms.FileInput(attrs={"accept": ".csv,.tsv,.txt,.xlsx,.xlsm,.xls"}),
    )
    encoding = forms.ChoiceField(
        label=_("Alphabet of a CSV that is not Unicode"),
        help_text=_("Change this only if letters in names look wrong in the preview."),
        choices=list(ENCODINGS.items()),
        required=False,
    )

    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(*args)
        self.user = user

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            encoding = self.cleaned_data["encoding"] or DEFAULT_LEGACY_ENCODING
            try:
                self.sheets = read_sheets(self.cleaned_data["file"].read(MAX_BYTES + 1), encoding)
                self.packed = pack(self.sheets, self.user)
            except RosterError as error:
                self.add_error("file", str(error))
        return self.cleaned_data


class ColumnsForm(forms.Form):
    """Always bound: what was not chosen yet is guessed, and guessed anew for another sheet or heading row."""

    header_row = forms.IntegerField(label=_("Headings are in row"), help_text=_("0 if none."), min_value=0)
    guessed_for = forms.CharField(widget=forms.HiddenInput)

    # What each kind of import supplies.
    labels: ClassVar[Mapping[str, Any]]
    option_names: ClassVar[tuple[str, ...]]
    guess_columns: Callable[[Sequence[str]], dict[str, int]]
    guess_header_row: Callable[[Sheet], int]
    likeliest_sheet: Callable[[Sequence[Sheet]], int]

    def __init__(self, sheets: list[Sheet], data: dict[str, Any]) -> None:
        indexes = {str(index): index for index in range(len(sheets))}
        index = indexes[data["sheet"]] if data.get("sheet") in indexes else self.likeliest_sheet(sheets)
        self.chosen_sheet = sheet = sheets[index]
        old_sheet, _colon, old_row = data.get("guessed_for", "").partition(":")
        row = data.get("header_row", "")
        same_sheet = old_sheet == str(index) and row.isdecimal() and len(row) < 10
        number = int(row) if same_sheet else self.guess_header_row(sheet)
        header = sheet.rows.get(number, [])
        if not same_sheet or str(number) != old_row:
            guessed = self.guess_columns(header)
            data |= {name: guessed.get(name, "") for name in self.labels}
        super().__init__(data | {"sheet": index, "header_row": number, "guessed_for": f"{index}:{number}"})
        self.fields["sheet"] = forms.TypedChoiceField(
            label=_("Sheet"),
            coerce=int,
            choices=[(position, each.name) for position, each in enumerate(sheets)],
            widget=forms.Select if len(sheets) > 1 else forms.HiddenInput,
        )
        width = max(map(len, sheet.rows.values()))
        examples = header or max(sheet.rows.values(), key=len)
        columns = [("", _("Not imported")), *((at, _column_name(at, examples)) for at in range(width))]
        for name, label in self.labels.items():
            self.fields[name] = forms.TypedChoiceField(
                label=label, choices=columns, coerce=int, empty_value=None, required=False
            )

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            chosen = self.cleaned_data
            columns = {name: chosen[name] for name in self.labels if chosen[name] is not None}
            self.layout = Layout(chosen["header_row"], columns)
            self.read_choices(self.layout)
            if "external_id" not in columns:
                self.add_error("external_id", _("Choose the column that has the staff numbers."))
        return self.cleaned_data

    def read_choices(self, layout: Layout) -> None:
        """Take the options from the valid form."""
        raise NotImplementedError

    def chosen_columns(self) -> list[str]:
        return [str(self.labels[name]) for name in self.layout.columns]

    def column_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.labels]

    def option_fields(self) -> list[forms.BoundField]:
        names = ["sheet", "header_row", *self.option_names]
        return [self[name] for name in names if not self[name].is_hidden]


class ChoicesForm(ColumnsForm):
    labels = LABELS
    option_names = ("default_depot", "pins", "create_depots")
    guess_columns = staticmethod(guesses.guess_columns)
    guess_header_row = staticmethod(guesses.guess_header_row)
    likeliest_sheet = staticmethod(guesses.likeliest_sheet)

    pins = forms.ChoiceField(label=_("Make PINs for"), choices=Pins.choices)
    create_depots = forms.BooleanField(label=_("Create missing depots"), required=False)

    def __init__(self, user: User, sheets: list[Sheet], posted: QueryDict | None = None) -> None:
        depots = depots_for(user)
        defaults = {"default_depot": depots.first(), "pins": Pins.MISSING, "create_depots": True}
        super().__init__(sheets, posted.dict() if posted else defaults)
        self.fields["default_depot"] = forms.ModelChoiceField(
            depots, label=_("Default depot"), help_text=_("For new drivers without one."), empty_label=None
        )

    def read_choices(self, layout: Layout) -> None:
        chosen = self.cleaned_data
        self.options = Options(chosen["default_depot"], chosen["create_depots"], chosen["pins"])


def _column_name(index: int, row: list[str]) -> str:
    high, low = divmod(index, 26)
    letters = (chr(ord("A") + high - 1) if high else "") + chr(ord("A") + low)
    return f"{letters}: {row[index][:40]}" if index < len(row) and row[index] else letters
