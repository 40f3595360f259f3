"""What all commands share: groups of flags, --json, messages and exit codes."""

import dataclasses
import inspect
import json
import logging
import os
import signal
import sys
from collections import Counter
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup

import graphdb_comm as gdc

DEBUG_VARIABLE = "GRAPHDB_COMM_DEBUG"
FAILED, BAD_INPUT, BUSY, STALE, INTERRUPTED = 1, 2, 3, 4, 130

_JSON = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def _fail(message: str, code: int, as_json: bool) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr, flush=True)
    if as_json:
        print(json.dumps({"error": message, "exit_code": code}))
    raise typer.Exit(code)


class _Commands(TyperGroup):
    """Reports a mistake in the flags like any other error: in one line, and as JSON if that was asked for."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta["as_json"] = "--json" in args
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except Exception as error:
            # By name, since typer's versions keep these classes in different places.
            kinds = {kind.__name__ for kind in type(error).__mro__}
            if "UsageError" not in kinds or "NoArgsIsHelpError" in kinds:
                raise
            usage: Any = error
            message, path = usage.format_message(), (usage.ctx or ctx).command_path
            ending = "" if message.endswith((".", "?")) else "."
            _fail(f"{message}{ending} See: {path} --help", BAD_INPUT, ctx.meta["as_json"])


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Of a flag that takes one value, the parser would quietly keep the last."""
        for flag, count in Counter(self.make_parser(ctx).parse_args(list(args))[2]).items():
            if count > 1 and not flag.multiple and not getattr(flag, "is_flag", False):
                raise typer.BadParameter(
                    f"it is given {count} times, and takes one value", ctx, param_hint=flag.opts[0]
                )
        return super().parse_args(ctx, args)


def new_app() -> typer.Typer:
    return typer.Typer(
        cls=_Commands,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,  # importing rich would double the time of --help
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )


app = new_app()


def _print_version(asked: bool) -> None:
    if asked:
        print(f"graphdb-comm {gdc.__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Find overlapping communities in Neo4j, and keep them current. To see it work: graphdb-comm run"""


class Output(NamedTuple):
    data: dict[str, Any]
    text: str
    exit_code: int = 0


def command(group: typer.Typer = app) -> Callable[[Callable[..., Output | None]], Callable[..., Output | None]]:
    """Register a command. A parameter whose type is a dataclass stands for one flag a field.

    A command that prints as it goes declares `as_json`.
    """

    def register(function: Callable[..., Output | None]) -> Callable[..., Output | None]:
        own = inspect.signature(function).parameters
        groups: dict[str, Any] = {
            name: p.annotation for name, p in own.items() if dataclasses.is_dataclass(p.annotation)
        }
        flags = [p for name, p in own.items() if name not in groups and name != "as_json"]
        flags += [p for kind in groups.values() for p in inspect.signature(kind).parameters.values()]
        flags.append(inspect.Parameter("as_json", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=_JSON))

        def run(**values: Any) -> None:
            as_json = values["as_json"] if "as_json" in own else values.pop("as_json")
            for name, kind in groups.items():
                values[name] = kind(**{field.name: values.pop(field.name) for field in dataclasses.fields(kind)})
            _execute(lambda: function(**values), as_json)

        run.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flags])  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in flags}
        group.command(function.__name__, help=function.__doc__, cls=_Command)(run)
        return function

    return register


def show(output: Output, as_json: bool) -> None:
    print(json.dumps(output.data, default=str) if as_json else output.text, flush=True)


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = {logging.WARNING: "Warning: ", logging.ERROR: "Error: "}.get(record.levelno, "")
        # Looked up each time: a progress bar puts its own stream there.
        print(prefix + record.getMessage(), file=sys.stderr, flush=True)


def _execute(work: Callable[[], Output | None], as_json: bool) -> None:
    log = logging.getLogger("graphdb_comm")
    handler, level = _ToStandardError(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    logging.getLogger("neo4j").addHandler(logging.NullHandler())  # its failures come to us as exceptions too
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Unwinding gives the lease back.
    on_terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)

    output = None
    try:
        if output := work():
            show(output, as_json)
    except gdc.Error as error:
        code = BUSY if isinstance(error, gdc.BusyError) else BAD_INPUT if isinstance(error, gdc.InputError) else FAILED
        _fail(str(error), code, as_json)
    except typer.Exit:
        raise
    except KeyboardInterrupt:
        _fail("Interrupted. The next job repairs whatever this one left unfinished.", INTERRUPTED, as_json)
    except BrokenPipeError:  # the reader, such as head, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        if os.environ.get(DEBUG_VARIABLE):
            raise
        _fail(f"{type(error).__name__}: {error}. For the traceback, set {DEBUG_VARIABLE}=1.", FAILED, as_json)
    finally:
        signal.signal(signal.SIGTERM, on_terminate)
        log.removeHandler(handler)
        log.setLevel(level)
    if output and output.exit_code:
        raise typer.Exit(output.exit_code)
