"""Make the manual's pictures from the simulated sample: `python docs/make_pictures.py [NAME ...]`.

With no names, every picture is made again. The script needs Chromium and the development dependencies.
"""

import io
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import plotly.graph_objects as go
from PIL import Image
from playwright.sync_api import Browser, sync_playwright
from plotly.offline import get_plotlyjs

import defaultlab

SAMPLE = Path(__file__).parents[1] / "sample_data"
PICTURES = Path(__file__).with_name("pictures")
WIDTH = 860
DEFAULT_HEIGHT = 380
COLOURS = 128
"""The size of a picture's palette. A PNG with a palette is about a third of the size of one in full colour."""
EXACT_COLOURS = 24
"""This many of the commonest colours are added to the palette unchanged, or a pale grey background would turn pink."""

CHARTS = (
    "defaults_by_period",
    "roc",
    "auc",
    "cohorts",
    "which_adds",
    "calibration",
    "pd_curves_by_grade",
    "grade_backtest",
    "grade_migration",
    "stability",
    "profits",
    "profit_bridge",
    "cut_offs",
    "swap_sets",
    "scenarios",
    "weak_spots",
    "watchlist",
)
"""The charts that the manual shows, by their names in `Results.figures`. Each becomes `pictures/NAME.png`."""


def save_picture(name: str, screenshot: bytes) -> None:
    """Write a screenshot to `pictures/NAME.png`, with a palette to keep it small."""
    image = Image.open(io.BytesIO(screenshot)).convert("RGB")
    PICTURES.mkdir(exist_ok=True)
    small = image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    palette, indices, pixels = small.getpalette(), np.array(small), np.array(image)
    commonest_first = sorted(image.getcolors(image.width * image.height), reverse=True)
    for _, colour in commonest_first[:EXACT_COLOURS]:
        indices[(pixels == colour).all(axis=2)] = len(palette) // 3
        palette.extend(colour)
    small = Image.fromarray(indices)
    small.putpalette(palette)
    small.save(PICTURES / f"{name}.png", optimize=True)


def draw_charts(browser: Browser, names: Sequence[str]) -> None:
    """Run the sample's study, and save a picture of each of these charts on a white background."""
    figures = defaultlab.run(SAMPLE / "simulated_panel.csv", SAMPLE / "study.toml", tables=[]).figures
    page = browser.new_page()
    page.set_content('<div id="chart" style="display: inline-block; padding: 12px"></div>')
    page.add_script_tag(content=get_plotlyjs())
    for name in names:
        figure = go.Figure(figures[name])
        figure.update_layout(width=WIDTH, height=figure.layout.height or DEFAULT_HEIGHT, font_family="sans-serif")
        page.evaluate("async json => { await Plotly.newPlot('chart', JSON.parse(json)) }", figure.to_json())
        page.wait_for_timeout(300)  # Plotly widens the margins for long labels after it has first drawn.
        save_picture(name, page.locator("#chart").screenshot())


def main(names: Sequence[str]) -> None:
    unknown = [name for name in names if name not in CHARTS]
    if unknown:
        sys.exit(f"There is no picture named {unknown[0]}. The pictures are {', '.join(CHARTS)}.")
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        sys.exit("Chromium was not found. Install it, or set CHROMIUM to its path.")
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-lcd-text", "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        draw_charts(browser, names or CHARTS)
        browser.close()


if __name__ == "__main__":
    main(sys.argv[1:])
