"""The algorithms' flags, made from their records."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, make_dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from graphdb_comm.algorithms.options import Option
from graphdb_comm.algorithms.registry import ALGORITHMS, GROWTH_OPTIONS
from graphdb_comm.cli.flags import given, text
from graphdb_comm.runtime.wording import series


def _flag_group(owners: Mapping[str, Mapping[str, Option]]) -> tuple[type, dict[str, Option]]:
    """A dataclass with a flag for each option of these owners, and the option that reads each flag."""
    readers: dict[str, Option] = {}
    helps: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for owner, options in owners.items():
        for name, option in options.items():
            helps[name][option.help].append(owner)
            if name not in readers or option.kind is str:  # text can hold what any of them takes
                readers[name] = option
    fields = []
    for name, option in readers.items():
        help = "; ".join(
            help if len(users) == len(owners) else f"{', '.join(users)}: {help}" for help, users in helps[name].items()
        )
        dashed = name.replace("_", "-")
        flag = (
            typer.Option(f"--{dashed}/--no-{dashed}", help=help) if option.kind is bool else text(help, option.metavar)
        )
        fields.append((name, Annotated[option.kind | None, flag], field(default=None)))
    return make_dataclass("Flags", fields), readers


if TYPE_CHECKING:
    from builtins import object as _OfAll
    from builtins import object as _OfGrowth

    _READERS: dict[str, Option]
else:
    _OfGrowth, _ = _flag_group({"around": GROWTH_OPTIONS})
    _OfAll, _READERS = _flag_group({name: record.options for name, record in ALGORITHMS.items()})


@dataclass
class GrowthFlags(_OfGrowth):
    def keywords(self) -> dict[str, Any]:
        return given(self)


@dataclass
class AlgorithmFlags(_OfAll):
    algorithm: Annotated[
        str | None, text(f"{series(ALGORITHMS, 'or')}. [default: the stored one with its options, or msc]", "NAME")
    ] = None

    def keywords(self) -> dict[str, Any]:
        """They are checked here, before any long work."""
        from graphdb_comm.files.known import memberships_or_property
        from graphdb_comm.files.messages import read_apart
        from graphdb_comm.jobs.checked_method import requested_method

        options = {name: _READERS[name].from_flag(value) for name, value in given(self).items() if name in _READERS}
        if "known" in options:
            with read_apart("node,community"):
                options["known"] = memberships_or_property(options["known"])
        return requested_method(self.algorithm, options).options
