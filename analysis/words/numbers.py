"""Numbers in words. Pages, reports, commands and results all print through these."""

import math

MOST_DIGITS = 15


def number(value: float, digits: int = 4) -> str:
    """`digits` significant digits, but never fewer than the whole part has."""
    if value == 0 or not 1e-5 <= abs(value) < 1e15:
        return f"{value + 0.0:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def number_beside(value: float, margin: float, digits: int = 2) -> str:
    """`value`, rounded where the `digits` leading digits of `margin` end."""
    if not margin or not value:
        return number(value)
    if 1e-7 <= margin < 1e12 and abs(value) < 1e15:
        decimals = max(0, digits - 1 - math.floor(math.log10(margin)))
        if rounded := round(value, decimals):
            return f"{rounded:,.{decimals}f}"
        return number(value, 1)  # not as 0, which would hide its side
    larger = math.floor(math.log10(abs(value))) - math.floor(math.log10(margin))
    return number(value, min(digits + max(larger, 0), MOST_DIGITS))


def number_range(low: float, high: float, digits: int = 2) -> str:
    """Such as "999,998.2 to 1,000,001.6": always with the digits that tell the ends apart."""
    margin = high / 2 - low / 2
    return f"{number_beside(low, margin, digits)} to {number_beside(high, margin, digits)}"


def rounded_up(value: float, digits: int = 2) -> float:
    """For a bound, which must still hold once it is printed."""
    if value < 1e-300:
        return 0.0
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return math.ceil(value / step) * step


def percent(share: float, digits: int = 2) -> str:
    return f"{number(100 * share, digits)}%"


def count(amount: int, noun: str, plural: str = "") -> str:
    return f"{amount:,} {noun if amount == 1 else plural or noun + 's'}"
