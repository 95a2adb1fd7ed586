"""Opens the dashboard in headless Chromium, checks that every chart is drawn from rows, and takes its picture."""

import re
import shutil
import sys
from pathlib import Path
from typing import Any

from charts import TITLES
from local_superset import USER, Json, Superset
from playwright.sync_api import sync_playwright  # type: ignore[import-not-found, unused-ignore]

# Keeps Chromium from calling anything but the page.
QUIET = [
    "--disable-quic", "--no-first-run",
    "--disable-background-networking", "--disable-component-update", "--disable-sync",
]
# The map needs WebGL, which this provides without a graphics card.
SOFTWARE_GL = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
# Maps ask for their rows at an older address than other charts, and get another form of answer.
DATA_REQUEST = re.compile("/chart/data|/explore_json")


def row_count(answer: Json) -> int:
    return int(answer.get("result", [answer])[0]["rowcount"])


def check_and_photograph(superset: Superset, dashboard_url: str, picture: Path) -> None:
    chromium = shutil.which("chromium") or shutil.which("google-chrome") or sys.exit("Chromium is not on PATH.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET + SOFTWARE_GL)
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.set_default_timeout(120_000)
        page.route(lambda url: not url.startswith(superset.url), lambda route: route.abort())
        page.request.post(f"{superset.url}/login/", form={"username": USER, "password": superset.password}, max_redirects=0)
        responses: list[Any] = []
        page.on("response", lambda response: responses.append(response) if DATA_REQUEST.search(response.url) else None)
        page.goto(f"{dashboard_url}?standalone=1")
        page.wait_for_function(
            "n => document.querySelectorAll('.chart-slice :is(canvas, [role=alert])').length >= n", arg=len(TITLES)
        )
        page.wait_for_timeout(3000)  # the bars grow into place
        page.screenshot(path=picture)
        for response in responses:
            if not response.ok or row_count(response.json()) == 0:
                sys.exit(f"A chart got no rows: {response.text()[:1000]}")
        drawn = page.locator(".chart-slice:has(canvas)").count()
        if drawn != len(TITLES) or len(responses) < drawn:
            sys.exit(f"Only {drawn} of {len(TITLES)} charts were drawn; see {picture}")
        print(f"All {drawn} charts were drawn; saved {picture}")
