"""Text with Unicode mathematics between dollar signs, set as Markdown or as TeX."""

import math
import re
from collections.abc import Iterable

from mateq.replication.drawing import tex

_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻ᵀᵏ", "0123456789-Tk", strict=True))
_LOWERED = dict(zip("₀₁₂ᵢⱼₖ₋", "012ijk-", strict=True))
_RAISE = str.maketrans({plain: raised for raised, plain in _RAISED.items()})

#: Longer keys stand before the keys that they contain.
_SYMBOLS = {
    "√κ̂": r"\sqrt{\hat\kappa}",
    "√κ": r"\sqrt{\kappa}",
    "√(2κ)": r"\sqrt{2\kappa}",
    "√γ": r"\sqrt{\gamma}",
    "κ̂": r"\hat\kappa ",
    "λmin": r"\lambda_{\min}",
    "λmax": r"\lambda_{\max}",
    "∗": "^*",
    "−": "-",
    "𝒜": r"\mathcal{A}",
    "S": r"\mathcal{S}",
    "‖": r"\|",
    **{name: rf"\operatorname{{{name}}}" for name in ("trace", "diag", "vec", "span", "exp")},
    **{
        sign: f"\\{name} "
        for sign, name in re.findall(
            r"(\S)(\w+)",
            "κkappa λlambda γgamma εvarepsilon ρrho ℓell ≤le ≥ge ≈approx ⪯preceq ⪰succeq "
            "·cdot ⊗otimes ↦mapsto ∫int Σsum ⊥perp †dagger",
        )
    },
}
_SYMBOL = re.compile("|".join(map(re.escape, _SYMBOLS)))


def number(value: float, apart_from: Iterable[float] = ()) -> str:
    """Three digits, or as many as show how far the value is from each of the given limits."""
    if not math.isfinite(value):
        return "none"
    gaps = (abs(value - limit) for limit in apart_from)
    gap = min((gap for gap in gaps if gap > 1e-10 * abs(value)), default=math.inf)
    digits = next(d for d in range(3, 18) if abs(float(f"{value:.{d}g}") - value) <= gap / 10)
    rounded = float(f"{value:.{digits}g}")
    if rounded == 0 or 1e-3 <= abs(rounded) < 1e4:
        return f"{rounded + 0.0:.{max(digits, 4)}g}".replace("-", "−")
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".").replace("-", "−")
    power = "10" + str(int(exponent)).translate(_RAISE)
    return f"{mantissa[:-1]}{power}" if mantissa in ("1", "−1") else f"{mantissa}·{power}"


def as_markdown(text: str) -> str:
    return text.replace("$", "")


def as_tex(text: str) -> str:
    parts = text.split("$")
    return "".join(f"${math_as_tex(p)}$" if i % 2 else _prose(p) for i, p in enumerate(parts))


def math_as_tex(formula: str) -> str:
    formula = _SYMBOL.sub(lambda match: _SYMBOLS[match[0]], formula.replace("_S", "_{S}"))
    for signs, mark in [(_RAISED, "^"), (_LOWERED, "_")]:
        formula = re.sub(f"[{''.join(signs)}]+", rf"{mark}{{\g<0>}}", formula)
        formula = formula.translate(str.maketrans(signs))
    return formula.replace("none", r"\text{none}")


def _prose(text: str) -> str:
    """`tex.escape` drops the spaces at both ends, which stand next to formulas here."""
    return tex.escape(f"x{text}x")[1:-1]
