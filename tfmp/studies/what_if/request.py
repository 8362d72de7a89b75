"""From what a command or a program asks for to the what-if that answers it."""

from collections.abc import Mapping, Sequence
from typing import Any

from tfmp.model import InputError
from tfmp.model.base import FieldError
from tfmp.studies.what_if.options import Options
from tfmp.studies.what_if.sensitivity import Sensitivity
from tfmp.studies.what_if.study import WhatIf
from tfmp.studies.what_if.sweep import Sweep
from tfmp.studies.what_if.variants import Variant, options_of

USUAL_DRAWS = 10
# Each option's changes, by the option's name.
Changes = Mapping[str, Mapping[str, Any]]


def what_if_study(
    base: Variant,
    options: Changes | None,
    vary: Mapping[str, Sequence[Any] | None] | None,
    sensitivity: bool,
    of: Changes | None,
    draws: int | None,
    effort: float | None = None,
    **fields: Any,
) -> WhatIf:
    """Return the study of the one question that is asked. `studies.api.what_if` describes the arguments."""
    if sum(map(bool, (options, vary, sensitivity))) != 1:
        raise InputError("give exactly one of: options to compare, an input to vary, or sensitivity")
    for name, given in (("options", options), ("vary", vary), ("of", of)):
        if not isinstance(given, Mapping | None):
            raise FieldError(name, f"should be a dict, not {type(given).__name__}")
    if of and not (sensitivity and len(of) == 1):
        raise FieldError("of", "should be one option, and goes only with sensitivity")
    if effort is not None:
        base, fields["effort_given"] = base.replace(settings=base.settings.replace(effort=effort)), True
    fields["draws"] = (USUAL_DRAWS if base.draft.recipe else 1) if draws is None else draws
    if options:
        return Options.of(base, options_of(base, options), **fields)
    if sensitivity:
        return Sensitivity.about(base, *options_of(base, of or {}), **fields)
    assert vary
    if len(vary) > 1:
        raise FieldError("vary", f"takes one input at a time, not {len(vary)}")
    ((name, values),) = vary.items()
    return Sweep.over(base, name, values, **fields)
