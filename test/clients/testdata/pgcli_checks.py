"""Loads pgcli's completions for the small test city, as it does on connecting. Takes a postgresql:// URL."""

import sys

from pgcli.completion_refresher import CompletionRefresher
from pgcli.pgcompleter import PGCompleter
from pgcli.pgexecute import PGExecute
from pgspecial.main import PGSpecial
from prompt_toolkit.document import Document


def main(url: str) -> None:
    special = PGSpecial()
    executor, completer = PGExecute(dsn=url), PGCompleter(smart_completion=True, pgspecial=special)
    for refresh in CompletionRefresher.refreshers.values():
        refresh(completer, executor)
    for typed, offered in [
        ("SELECT * FROM od_", "od_counts"),
        ("SELECT * FROM stops WHERE stop_n", "stop_name"),
        ("SELECT * FROM lines l JOIN routes r ON ", "r.route_id = l.route_id"),
    ]:
        offers = [completion.text for completion in completer.get_completions(Document(typed), None)]
        assert offered in offers, (typed, offers)
    for command, expected in [("SELECT sum(trips) FROM od_counts", "12"), (r"\dt", "trip_legs"), (r"\d stops", "zone_id")]:
        ((_, rows, *_),) = executor.run(command, special)
        assert expected in str(list(rows)), command
    print("passed")


if __name__ == "__main__":
    main(sys.argv[1])
