"""A sentence as a key and parameters, so that it can be stored once and shown in any language."""

from collections.abc import Callable, Mapping
from typing import Any

from fitcheck.sleepiness.wordings import WORDINGS

# {"key": a key of WORDINGS, "params": {name: text, a whole number, a phrase or a list of phrases}}
Phrase = Mapping[str, Any]


def phrase(key: str, **params: Any) -> Phrase:
    """Text in `params` must hold no words: "4 h 30 min", "05:40" and "6.5" will do."""
    return {"key": key, "params": params} if params else {"key": key}


def render(sentence: Phrase, translate: Callable[[str], str] = str) -> str:
    """In English, unless `translate` gives each wording in another language."""
    wording = translate(WORDINGS[sentence["key"]])
    if "params" not in sentence:
        return wording
    return wording % {name: _value(value, translate) for name, value in sentence["params"].items()}


def _value(value: Any, translate: Callable[[str], str]) -> Any:
    if isinstance(value, list):
        return ", ".join(render(each, translate) for each in value)
    return render(value, translate) if isinstance(value, dict) else value
