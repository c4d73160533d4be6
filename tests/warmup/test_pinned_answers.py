import json
import math

import recommend_fit
import recommend_pins

from warmuplab.analysis.warmup import constants


def is_close(found, pinned):
    return found == pinned or (
        None not in (found, pinned) and math.isclose(found, pinned, rel_tol=0.011)
    )


def test_the_answers_are_those_that_were_pinned():
    """After a deliberate change, raise the version and run benchmarks/recommend_pins.py."""
    pinned = json.loads(recommend_pins.PINS.read_text())["answers"]
    found = dict(recommend_pins.answers())
    assert found.keys() == pinned.keys() and len(found) == 200
    changed = {
        name: (pinned[name], row)
        for name, row in found.items()
        if row[:2] != pinned[name][:2] or not all(map(is_close, row[2:], pinned[name][2:]))
    }
    # Single precision rounds differently on other processors, and may tip a close call.
    assert len(changed) <= 4, changed


def test_the_script_fits_and_ablates_constants_that_exist():
    ablated = {name for values in recommend_fit.NEUTRAL.values() for name in values}
    ablated |= recommend_fit.NEUTRAL_BY_HAND.keys()
    assert "TIE_SPREAD" in recommend_fit.FITTED and "HIT_FACTOR" not in recommend_fit.FITTED
    assert {*recommend_fit.FITTED, *ablated} <= vars(constants).keys()
