"""Draws the guide's pictures beside this script: python docs/images/generate.py

It needs LibreOffice 7.4 or later, poppler's pdftoppm, and Pillow.
"""

import json
import re
import subprocess
import tempfile
import zipfile
from io import BytesIO
from pathlib import Path

from PIL import Image, ImageOps
from python_calamine import CalamineWorkbook

from xlcal import samples
from xlcal.excel.examples import calibration_examples, storage_example, transport_example
from xlcal.excel.examples.example_book import example_workbook
from xlcal.options import Options

_A_PAGE_A_SHEET = "pdf:calc_pdf_Export:" + json.dumps({"SinglePageSheets": {"type": "boolean", "value": "true"}})
_DOTS_AN_INCH, _MARGIN, _COLOURS = 400, 12, 96


def draw(workbook: bytes, pictures: dict[str, tuple[str, int, int]], folder: Path) -> None:
    """`pictures` has, for each name, the title of a sheet, its width in pixels, and the most height to show."""
    with tempfile.TemporaryDirectory() as scratch:
        book = Path(scratch) / "book.xlsx"
        _write_stored_results(workbook, book)
        profile = f"-env:UserInstallation={(Path(scratch) / 'profile').as_uri()}"
        subprocess.run(["soffice", profile, "--convert-to", _A_PAGE_A_SHEET, "--outdir", scratch, book], check=True)
        titles = CalamineWorkbook.from_path(book).sheet_names
        for name, (title, width, height) in pictures.items():
            page = str(titles.index(title) + 1)
            part = ["-f", page, "-l", page, "-r", str(_DOTS_AN_INCH)]
            subprocess.run(["pdftoppm", "-singlefile", *part, "book.pdf", "page"], cwd=scratch, check=True)
            _framed(Path(scratch) / "page.ppm", width, height).save(folder / f"{name}.png", optimize=True)


def _write_stored_results(workbook: bytes, path: Path) -> None:
    """Without the formulas. Excel shows their stored results, but LibreOffice would calculate arrays again."""
    with zipfile.ZipFile(BytesIO(workbook)) as parts, zipfile.ZipFile(path, "w") as copy:
        for name in parts.namelist():
            copy.writestr(name, re.sub(rb"<f[ >].*?</f>", b"", parts.read(name)))


def _framed(path: Path, width: int, height: int) -> Image.Image:
    picture = Image.open(path).convert("RGB")
    trimmed = picture.crop(ImageOps.invert(picture).getbbox())
    scaled = ImageOps.scale(trimmed, width / trimmed.width, Image.Resampling.LANCZOS)
    shown = scaled.crop((0, 0, width, min(height, scaled.height)))
    return ImageOps.expand(shown, _MARGIN, "white").quantize(_COLOURS, Image.Quantize.MAXCOVERAGE)


if __name__ == "__main__":
    here = Path(__file__).parent
    sheets = {
        "summary": ("xlcal Summary", 1000, 1100),
        "charts": ("xlcal Charts", 1400, 700),
        "settings": ("xlcal Settings", 1100, 570),
    }
    draw(example_workbook(samples.gas_hubs(), Options(), lambda *_: None, results=True), sheets, here)
    draw(calibration_examples.gas_hubs(), {"formulas": ("Calibration", 2000, 490)}, here)
    draw(transport_example.build(), {"transport": ("Transport", 900, 900)}, here)
    draw(storage_example.build(), {"deals": ("Deals", 1400, 900)}, here)
