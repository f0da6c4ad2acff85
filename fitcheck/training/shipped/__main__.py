"""python -m fitcheck.training.shipped DATA_DIR [--check | --evaluate | --out FILE]"""

import argparse
import sys
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

from fitcheck import sleepiness
from fitcheck.sleepiness.model import SHIPPED_FILE
from fitcheck.training.shipped.concealment import concealment_report
from fitcheck.training.shipped.datasets import load
from fitcheck.training.shipped.evaluate import leave_people_out, report
from fitcheck.training.shipped.fit import fit, model_text
from fitcheck.training.shipped.variation import variation_report

SHIPPED_PATH = Path(sleepiness.__file__).with_name(SHIPPED_FILE)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        "python -m fitcheck.training.shipped", description="Refit the shipped model."
    )
    parser.add_argument(
        "data_dir", type=Path, help="the public data sets: the folder that holds sleepiness/ and rhythm/"
    )
    action = parser.add_mutually_exclusive_group()
    action.add_argument(
        "--out", type=Path, default=SHIPPED_PATH, help="where to write (default: the shipped file)"
    )
    action.add_argument(
        "--check", action="store_true", help="write nothing; fail if the shipped file differs"
    )
    action.add_argument("--evaluate", action="store_true", help="write nothing; score on people left out")
    args = parser.parse_args(argv)
    try:
        studies = load(args.data_dir)
    except OSError as error:
        parser.error(
            f"cannot read {error.filename}: {error.strerror}. Give the folder that holds sleepiness/."
        )

    if args.evaluate:
        left_out = leave_people_out(studies)
        variation = variation_report(args.data_dir, studies, left_out, sleepiness.shipped_model())
        concealment = concealment_report(args.data_dir, studies, left_out, sleepiness.shipped_model())
        for line in chain(concealment, report(studies, left_out), variation):
            print(line, flush=True)
        return 0
    model = fit(studies)
    if args.check:
        same = model == sleepiness.shipped_model()
        print(f"The refit, {model.version}, {'matches' if same else 'differs from'} the shipped model.")
        return 0 if same else 1
    args.out.write_text(model_text(model), encoding="utf-8")
    print(f"Wrote {model.version} to {args.out}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
