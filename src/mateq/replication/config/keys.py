"""The kinds of settings. A key is a JSON schema with a default, and two keywords of our own.

`affects` names the first product that the key changes: "matrices" (if left out), "tables" or
"figure". `above` names another key of the block, which this one must exceed. A key's `title`
labels its axis in the figure of a sweep.
"""

from typing import Any

Key = dict[str, Any]


def title(default: str) -> Key:
    return {"type": "string", "minLength": 1, "default": default, "affects": "figure"}


def whole(default: int, least: int = 1, **more: Any) -> Key:
    return {"type": "integer", "minimum": least, "default": default, **more}


def positive(default: float, **more: Any) -> Key:
    return {"type": "number", "exclusiveMinimum": 0, "default": default, **more}


def nonnegative(default: float, **more: Any) -> Key:
    return {"type": "number", "minimum": 0, "default": default, **more}


def choice(*options: str, **more: Any) -> Key:
    """One of the options, of which the first is the default."""
    return {"enum": list(options), "default": options[0], **more}


def several(item: Key, *default: Any) -> Key:
    """A list of distinct values of one kind."""
    kind = {"type": "array", "items": item, "minItems": 1, "uniqueItems": True}
    return kind | {"default": list(default)} if default else kind


def wholes(*default: int, least: int = 1) -> Key:
    return several(whole(least, least), *default)


def block(keys: dict[str, Key], what: str = "") -> Key:
    """A mapping with these keys and no others. A message calls it `what`."""
    return {"type": "object", "closed": what, "properties": keys}


def order(default: int) -> Key:
    return whole(default, least=2, title="Order $n$ of $A$")


def stopping(tol: float = 1e-6, max_steps: int = 500) -> dict[str, Key]:
    return {
        "tol": positive(tol, exclusiveMaximum=1, affects="tables", title="Tolerance"),
        "max_steps": whole(max_steps, affects="tables", title="Limit on the steps"),
    }


def interval(name: str, low: float, high: float) -> dict[str, Key]:
    """The two ends of a spectrum."""
    return {
        f"{name}_min": positive(low, title="Smallest eigenvalue"),
        f"{name}_max": positive(high, above=f"{name}_min", title="Largest eigenvalue"),
    }


SEED = whole(0, least=0, title="Seed")
RANDOM = {
    "seed": SEED,
    "draw": choice("normal", "uniform", "identity", "matlab", title="Random matrix behind $Q$"),
}
