"""Options that the C++ code defines, once for the command line and for Python."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

# As the compiled module describes one: its "key", "flag", "help", "choices" and "default".
Option: TypeAlias = dict[str, Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def _help_line(option: Option) -> str:
    choices = f" One of: {', '.join(option['choices'])}." if option["choices"] else ""
    return f"    {option['key']}: {option['help']}.{choices}"


def with_options(options: Sequence[Option]) -> Callable[[Function], Function]:
    """Adds `options` to what `help()` shows of a function that takes them as `**options`."""

    def describe(function: Function) -> Function:
        signature = inspect.signature(function)
        *named, rest = signature.parameters.values()
        added = [
            inspect.Parameter(option["key"], rest.KEYWORD_ONLY, default=option["default"])
            for option in options
        ]
        function.__signature__ = signature.replace(  # type: ignore[attr-defined]
            parameters=[*named, *added, rest]
        )
        lines = [inspect.getdoc(function) or "", "", "Options:", *map(_help_line, options)]
        function.__doc__ = "\n".join(lines)
        return function

    return describe
