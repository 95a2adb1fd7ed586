"""Start a private Apache Superset with a dashboard on `ridewire demo`."""

import argparse
import contextlib
import signal
from pathlib import Path

from browser import check_and_photograph
from charts import make_dashboard
from local_superset import USER, running


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--ridewire", default="postgres://ridewire@127.0.0.1:5433/ridewire", help="the demo's URL")
    parser.add_argument("--home", type=Path, default=Path.home() / ".cache/ridewire-superset", help="Superset's own folder")
    parser.add_argument("--port", type=int, default=8088, help="Superset's port on loopback")
    parser.add_argument("--screenshot", type=Path, help="check the dashboard in Chromium, save this PNG and stop")
    options = parser.parse_args()
    with running(options.home.resolve(), options.port) as superset:
        url = make_dashboard(superset, options.ridewire)
        if options.screenshot:
            check_and_photograph(superset, url, options.screenshot)
            return
        print(f"Open {url} and log in as {USER} with password {superset.password}. Ctrl-C stops Superset.", flush=True)
        signal.pause()


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
