"""The one error that a user is meant to see, and how its sentence names an option."""

from collections.abc import Mapping
from contextvars import ContextVar

# What the caller calls an option, where that is not its key: a command has --index for index_bp.
OPTION_SPELLINGS: ContextVar[Mapping[str, str] | None] = ContextVar("spellings", default=None)


class InputError(ValueError):
    """Bad input, as one sentence: "<argument> <problem>: <remedy>."

    `argument` is the argument, cell, option or file at fault, as the user knows it. An error that
    is given nothing else shows that text as it is.
    """

    def __init__(self, argument: str = "", problem: str = "", remedy: str = "") -> None:
        super().__init__(f"{argument} {problem}: {remedy}." if problem else argument)
        self.argument, self.problem, self.remedy = argument, problem, remedy

    def about(self, argument: str) -> "InputError":
        """Return the same fault, for a caller that knows the argument by another name."""
        return InputError(argument, self.problem, self.remedy) if self.problem else self


def option(key: str) -> str:
    """Return how a message names an option: "option date", or a command's "--date"."""
    return (OPTION_SPELLINGS.get() or {}).get(key, f"option {key}")


def setting(key: str, value: object) -> str:
    """Return how a message shows an option with a value: "option names=125", or "--names 125"."""
    name = option(key)
    return f"{name} {value}" if name.startswith("--") else f"{name}={value}"


def settings(**values: object) -> str:
    """Return several options as they are typed together: "options a=1; b=2", or "--a 1 --b 2"."""
    if all(option(key).startswith("--") for key in values):
        return " ".join(setting(key, value) for key, value in values.items())
    return "options " + "; ".join(f"{key}={value}" for key, value in values.items())
