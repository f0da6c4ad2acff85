"""Update and compile the catalogues, or with --check only say what is wrong with them. Needs GNU gettext.

Commit both the .po and the .mo files, so that running FitCheck needs no gettext. driver_scope.py lists the
files whose strings count.
"""

import argparse
import gettext
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from django.utils.translation.template import templatize

from tools import driver_scope

LOCALE = driver_scope.ROOT / "fitcheck/locale"
KEYWORDS = "gettext_noop gettext_lazy ngettext_lazy:1,2 pgettext:1c,2 pgettext_lazy:1c,2 npgettext:1c,2,3"
# What a translation must keep: parameters and markup. A straight quote would end an attribute.
KEPT = re.compile(r'%(?:\(\w+\))?[\d.]*[sdf%]|\{\w+\}|<[^>]*>|[<>"]')
LAYOUT = ("--no-location", "--no-wrap")  # so that a diff shows only the strings that changed

Messages = dict[str | tuple[str, int], str]


def extract(scratch: Path) -> Path:
    """A template of the strings in a driver's scope."""
    sources = []
    for path in driver_scope.files():
        if path.suffix != ".py":
            converted = scratch / f"{len(sources)}.py"
            converted.write_text(templatize(path.read_text("utf-8")), "utf-8")
            path = converted
        sources.append(path)
    template = scratch / "django.pot"
    options = ["--language=Python", "--from-code=UTF-8", *(f"--keyword={each}" for each in KEYWORDS.split())]
    subprocess.run(["xgettext", *options, *LAYOUT, "-o", template, *sources], check=True, capture_output=True)
    template.write_text(re.sub(r'"POT-Creation-Date:.*\n', "", template.read_text("utf-8")), "utf-8")
    return template


def update(catalogue: Path, template: Path) -> None:
    merge = ["msgmerge", "--quiet", "--no-fuzzy-matching", *LAYOUT, "-o", catalogue, catalogue, template]
    subprocess.run(merge, check=True)
    subprocess.run(["msgattrib", "--no-obsolete", *LAYOUT, "-o", catalogue, catalogue], check=True)
    subprocess.run(["msgfmt", "-o", catalogue.with_suffix(".mo"), catalogue], check=True)


def faults(catalogue: Path, template: Path, scratch: Path) -> Iterator[str]:
    merged, compiled = scratch / "merged.po", scratch / "merged.mo"
    merge = ["msgmerge", "--quiet", "--no-fuzzy-matching", *LAYOUT, "-o", merged, catalogue, template]
    subprocess.run(merge, check=True)
    for fault, option in (("missing", "--untranslated"), ("fuzzy", "--only-fuzzy")):
        listed = subprocess.check_output(["msgattrib", option, *LAYOUT, merged], encoding="utf-8")
        yield from (f"{fault}: {text}" for text in re.findall(r'^msgid (""\n".*|".+")', listed, re.MULTILINE))
    checked = subprocess.run(
        ["msgfmt", "--check-format", "-o", compiled, merged], capture_output=True, text=True
    )
    if checked.returncode:
        yield f"bad parameters: {checked.stderr}"
        return
    messages = _messages(compiled)
    for source, text in messages.items():
        # Plurals are left to msgfmt, which knows that a singular may leave its count out.
        if isinstance(source, str) and sorted(KEPT.findall(source)) != sorted(KEPT.findall(text)):
            yield f"bad parameters or markup: {text}"
    shipped = catalogue.with_suffix(".mo")
    if not shipped.exists() or _messages(shipped) != messages:
        yield "the compiled catalogue is out of date"


def _messages(compiled: Path) -> Messages:
    with compiled.open("rb") as file:
        messages: Messages = vars(gettext.GNUTranslations(file))["_catalog"]
    return {source: text for source, text in messages.items() if source}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing")
    check_only = parser.parse_args().check
    if not shutil.which("xgettext"):
        sys.exit("This needs GNU gettext. On Debian: apt-get install gettext")
    found = []
    with tempfile.TemporaryDirectory() as folder:
        template = extract(Path(folder))
        for catalogue in sorted(LOCALE.glob("*/LC_MESSAGES/django.po")):
            if not check_only:
                update(catalogue, template)
            found += [f"{catalogue.parts[-3]}: {each}" for each in faults(catalogue, template, Path(folder))]
    if found:
        sys.exit("\n".join([*found, "Run `make translations`, edit fitcheck/locale, and run it again."]))


if __name__ == "__main__":
    main()
