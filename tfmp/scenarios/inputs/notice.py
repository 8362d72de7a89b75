"""The input `lead`: how long before take-off operators file, for all of them or by name."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from tfmp.model import InputError
from tfmp.scenarios.draft import Draft
from tfmp.scenarios.inputs.entry import Input, Setup, number, plain_text, quoted

# Among the minutes of notice by operator, this key stands for all who are not named.
_EVERYONE = ""
# The minutes of notice: none, the same for all, or by operator.
Lead = float | dict[str, float] | None


def _parsed_lead(value: Any) -> Lead:
    """Read minutes, minutes by operator, or texts such as '10' and 'North=60'."""
    if isinstance(value, str):
        value = value.split(",") if value.count("=") >= value.count(",") else [value]
    if isinstance(value, list | tuple):
        pairs = (str(text).rpartition("=") for text in value)
        value = {operator.strip(): minutes.strip() for operator, _, minutes in pairs}
    given = value if isinstance(value, Mapping) else {_EVERYONE: value}
    try:
        leads = {operator: number(minutes, 0, 100_000) for operator, minutes in given.items()}
    except InputError as error:
        raise InputError(f"{error}; give MINUTES or OPERATOR=MINUTES") from None
    return leads[_EVERYONE] if list(leads) == [_EVERYONE] else leads


def _lead_text(lead: Lead) -> str:
    if not isinstance(lead, dict):
        return plain_text(lead)
    return ",".join(f"{name}={plain_text(minutes)}".removeprefix("=") for name, minutes in lead.items())


def leads_of(draft: Draft) -> dict[str, float | None]:
    """Return each operator's minutes of notice. For traffic from a file, that is their mean."""
    if draft.recipe:
        return {warehouse.operator_name: warehouse.lead_minutes for warehouse in draft.recipe.warehouses}
    assert draft.loaded
    steps: dict[str, list[int]] = {operator: [] for operator in draft.loaded.operators}
    for flight in draft.loaded.flights if draft.terms.leads != () else ():
        if flight.filed is not None:
            steps[flight.operator].append(flight.departure - flight.filed)
    minutes = draft.loaded.step_minutes
    means = {operator: round(fmean(own) * minutes, 6) if own else None for operator, own in steps.items()}
    return means | dict(draft.terms.leads or ())


def _lead(setup: Setup) -> Lead:
    leads = leads_of(setup.draft)
    if len(set(leads.values())) <= 1:
        return next(iter(leads.values()), None)
    return {operator: minutes for operator, minutes in leads.items() if minutes is not None}


def _with_lead(draft: Draft, lead: Lead) -> Draft:
    named = dict(lead) if isinstance(lead, dict) else {} if lead is None else {_EVERYONE: lead}
    operators = list(leads_of(draft))
    if _EVERYONE in named:
        common = named.pop(_EVERYONE)
        named = dict.fromkeys(operators, common) | named
    for unknown in sorted(named.keys() - set(operators), key=str):
        raise InputError(f"there is no operator {quoted(unknown)}, only {', '.join(operators[:12])}")
    if draft.recipe is None:
        return draft.with_terms(
            leads=sorted((dict(draft.terms.leads or ()) | named).items()) if named else ()
        )
    if named:
        return draft.with_recipe(draft.recipe.with_leads(named))
    unset = [warehouse.replace(lead_minutes=None) for warehouse in draft.recipe.warehouses]
    return draft.with_recipe(draft.recipe.replace(warehouses=unset))


LEAD = Input(
    name="lead",
    label="Notice",
    help="How long before take-off all operators file, or one. Once one has notice, the rest file at 0.",
    unit="min",
    low=0,
    high=100_000,
    optional=True,
    usual=(0, 2, 5, 10, 15, 30, 60),
    form="[OPERATOR=]MINUTES",
    repeats=True,
    parser=_parsed_lead,
    text=_lead_text,
    get=_lead,
    put=lambda setup, lead: setup._replace(draft=_with_lead(setup.draft, lead)),
    every_depot="lead_minutes",
)
