"""The `trendcycle` command. It imports a command only to run it, so that help is instant."""

import argparse
import gc
import os
import shlex
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from types import ModuleType

from trendcycle import __version__
from trendcycle.cli.arguments import Arguments
from trendcycle.cli.commands import COMMANDS
from trendcycle.cli.console import never_fail_to_encode
from trendcycle.core.errors import SettingError, TrendcycleError
from trendcycle.core.messages import override

__all__ = ["COMMANDS", "main"]

# `list` would shadow the built-in as a module name.
_MODULES = {"list": "list_options"}
_HELP = ("-h", "--help")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> None:  # type: ignore[override]
        raise TrendcycleError(f"{message}; see {self.prog} --help")


def main(argv: Sequence[str] | None = None) -> int:
    if argv is not None:
        return _exit_status(list(argv), lambda: None)
    # The process is ours. Collecting among what imports make would cost a tenth of the start, and
    # OpenBLAS's idle threads spin while it loads.
    gc.set_threshold(200_000)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = _exit_status(sys.argv[1:], once_imported=gc.freeze)
    # This spares the collection at exit.
    gc.freeze()
    return status


def _exit_status(words: list[str], once_imported: Callable[[], None]) -> int:
    never_fail_to_encode()
    try:
        _dispatch(words, once_imported)
        sys.stdout.flush()
    except TrendcycleError as error:
        print("error:", " ".join(str(error).split()), file=sys.stderr)
        return 2
    except MemoryError:
        print("error: out of memory; lower n_obs or n_jobs", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        message = "Interrupted."
        if words[:1] == ["run"]:
            message += " Finished blocks are stored; the same command continues."
        print(message, file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0


def _dispatch(words: list[str], once_imported: Callable[[], None]) -> None:
    name, *rest = _with_config_dir_as_setting(words) or ["--help"]
    if name in _HELP:
        has_command = rest and rest[0] in COMMANDS
        helper = _module("help")
        print(helper.command_help(rest[0], rest[1:]) if has_command else helper.overview())
    elif name == "--version":
        print(f"trendcycle {__version__}")
    elif name == "__complete":
        sys.stdout.writelines(f"{word}\n" for word in _module("completion").candidates(rest))
    elif name not in COMMANDS:
        raise _module("mistakes").unknown_command(words)
    elif any(word in _HELP for word in rest):
        print(_module("help").command_help(name, rest))
    else:
        arguments = _parse(name, rest)
        command = _module(_MODULES.get(name, name))
        once_imported()
        command.main(arguments)


def _with_config_dir_as_setting(words: list[str]) -> list[str]:
    """Rewrite Hydra's `--config-dir DIR` as `config_dir=DIR`."""
    rewritten, remaining = words[:1], iter(words[1:])
    for word in remaining:
        flag, _, folder = word.partition("=")
        if flag in ("--config-dir", "-cd") and words[0] != "__complete":
            if not (folder := folder or next(remaining, "")):
                raise SettingError(flag, "needs a folder, as in --config-dir conf")
            word = override("config_dir", folder)
        rewritten.append(word)
    return rewritten


def _module(name: str) -> ModuleType:
    return import_module(f"trendcycle.cli.{name}")


def _parse(name: str, words: list[str]) -> Arguments:
    command = COMMANDS[name]
    parser = _Parser(prog=f"trendcycle {name}", add_help=False, allow_abbrev=False)
    parser.add_argument("words", nargs="*")
    parser.set_defaults(multirun=False, cfg=None, resolve=False)
    if command.configs:
        parser.add_argument("-c", "--cfg", choices=["job"])
        # What --cfg shows is always resolved.
        parser.add_argument("--resolve", action="store_true")
    if command.sweeps:
        parser.add_argument("-m", "--multirun", action="store_true")
    parsed, unknown = parser.parse_known_intermixed_args(words)
    if unknown:
        raise _module("mistakes").unknown_flag(name, unknown[0], words)
    if parsed.resolve and not parsed.cfg:
        raise SettingError("--resolve", "goes with --cfg job")
    overrides, subject = parsed.words, ""
    if command.subject:
        # A file's name may hold an equals sign too.
        plain = (word for word in overrides if "=" not in word or os.path.exists(word))  # noqa: PTH110
        if subject := next(plain, ""):
            overrides.remove(subject)
        elif not command.subject.startswith("["):
            missing = command.subject.split()[0]
            raise TrendcycleError(f"{missing} is missing, as in: trendcycle {command.example}")
    line = shlex.join(["trendcycle", name, *words])
    return Arguments(subject, overrides, parsed.multirun, bool(parsed.cfg), line)
