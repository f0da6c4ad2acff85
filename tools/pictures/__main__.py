"""Takes the manual's pictures again, from the simulated demo fleet. Needs the `dev` extra and Chromium."""

import os
import shutil
import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import sync_playwright

from tests import datasets
from tests.browser.fixtures import CHROMIUM_FLAGS
from tools.pictures import diagram, plots, staff_pages, tablet
from tools.pictures.demo import running_demo

PICTURES = Path(__file__).parents[2] / "docs" / "pictures"


def main() -> None:
    parser = ArgumentParser(prog="python -m tools.pictures", description=__doc__)
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="keep the demo here, to simulate it once")
    parser.add_argument("--out", type=Path, default=PICTURES, metavar="FOLDER", help="default: docs/pictures")
    args = parser.parse_args()
    chromium = (
        os.environ.get("FITCHECK_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    )
    if not chromium:
        sys.exit("Put Chromium on the PATH, or name its program in FITCHECK_CHROMIUM.")

    # The old pictures are replaced only after every one has been taken.
    with TemporaryDirectory(prefix="fitcheck-pictures-") as name:
        folder = Path(name)
        diagram.draw(folder)
        if (datasets.ROOT / "sleepiness").is_dir():
            plots.draw(folder)
        else:
            print(f"The plots of the evidence stay as they are. Set {datasets.SETTING} to draw them again.")
        with running_demo(folder, args.data or folder / "data") as demo, sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
            staff_pages.take(browser, demo, folder)
            tablet.take(browser, demo, folder)  # last, because it adds a check
        args.out.mkdir(parents=True, exist_ok=True)
        for picture in sorted(folder.glob("*.png")):
            save_small(picture, args.out / picture.name)


def save_small(source: Path, target: Path) -> None:
    with Image.open(source) as image:
        # Maximum coverage keeps the colour of a small icon, which the default method would merge away.
        colours = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
    colours.save(target, optimize=True)
    print(f"{target.name}: {target.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
