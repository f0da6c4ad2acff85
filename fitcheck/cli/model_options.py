"""The `--model` and `--policy` that `replay` and `train` share."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from fitcheck.cli.cases import UnreadableFileError, read_file
from fitcheck.sleepiness import Model, Policy, PolicyError, shipped_model

Setting = TypeVar("Setting")


def add_model_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--model", type=Path, metavar="FILE", help="the current model, if not the shipped one"
    )
    parser.add_argument("--policy", type=Path, metavar="FILE", help="the policy as JSON, if not the default")


def read_model_options(args: Namespace) -> tuple[Model, Policy]:
    model = _read_setting(args.model, "model", Model.from_json) if args.model else shipped_model()
    policy = _read_setting(args.policy, "policy", Policy.from_json) if args.policy else Policy()
    return model, policy


def _read_setting(path: Path, what: str, build: Callable[[Any], Setting]) -> Setting:
    try:
        return build(json.loads(read_file(path)))
    except PolicyError as error:
        raise UnreadableFileError(f"{path}: {error}") from None
    except json.JSONDecodeError as error:
        cause = f"{error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}"
        comma = error.doc[: error.pos].rstrip().endswith(",") and error.doc[error.pos : error.pos + 1] in (
            "}",
            "]",
        )
        advice = "Remove the comma before it" if comma else f"Check --{what}"
        raise UnreadableFileError(f"{path} is not a FitCheck {what} in JSON: {cause}. {advice}.") from None
    except (ValueError, TypeError, AttributeError, KeyError, RecursionError):
        raise UnreadableFileError(f"{path} is not a FitCheck {what} in JSON. Check --{what}.") from None
