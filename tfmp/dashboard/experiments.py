"""The Pop-ups page's experiment panel."""

from typing import get_args

import pandas as pd
import streamlit as st

from tfmp.dashboard.background import study
from tfmp.dashboard.charts import chart
from tfmp.dashboard.state import Session
from tfmp.dashboard.widgets import download, table
from tfmp.io.exports import table_csv
from tfmp.model.objectives import OBJECTIVES, objective_name
from tfmp.model.settings import Fairness, Policy
from tfmp.plots.popups import arm_bars
from tfmp.plots.style import POLICY_NAMES
from tfmp.studies import popups

_HEADINGS = {
    "fraction": "Pop-up fraction",
    "horizon": "Horizon (steps)",
    "policy": "Policy",
    "fairness": "Penalised",
    "cost_change": "Delay cost (%)",
    "cost_margin": "± cost",
    "measure_change": "That measure (%)",
    "measure_margin": "± measure",
    "disturbed": "Flights whose plan changed (%)",
}


def experiment(work: Session) -> None:
    """Choose the arms, run them, and read the paper's figures 5 and 6 and tables 2 and 3."""
    scenario, settings = work.scenario, work.settings
    with st.grid(3, min_column_width=240):
        fractions = st.multiselect(
            "Pop-up fractions",
            [0.0, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0],
            popups.FRACTIONS,
            help="Shares of flights that file late.",
        )
        horizons = st.multiselect(
            "Horizons",
            [1, 2, 5, 10, 15, 30, 60],
            popups.HORIZONS,
            lambda steps: f"{steps * scenario.step_minutes:g} min",
            help="Time between plans.",
        )
        policies = st.multiselect(
            "Policies",
            get_args(Policy),
            get_args(Policy),
            POLICY_NAMES.__getitem__,
            help="Replan is ours; the others are the paper's.",
        )
        penalised: list[Fairness] = st.multiselect(
            "Also penalise",
            get_args(Fairness)[1:],
            ["reversals", "time-order"],
            objective_name,
            help="At the sidebar's λ for its measure, else at a usual one.",
        )
        runs = st.select_slider(
            "Runs of each arm", [3, 5, 10, 20, 50, 100], 10, help="Every arm gets the same pop-up sets."
        )
    arms = popups.arms(fractions, horizons, policies, ["none", *penalised])
    if not arms:
        st.info("Choose at least one fraction, horizon and policy.")
        return
    key = "popups", scenario.fingerprint, settings.replace(horizon=None).effective(), tuple(arms), runs
    rows, whole = study(
        key,
        "Run the experiment",
        lambda runner: popups.run_arms([scenario], settings, arms, runs, runner),
        runs * len(arms),
    )
    if rows:
        _findings(popups.table(rows), scenario.step_minutes, whole)


def _findings(runs: pd.DataFrame, step_minutes: float, whole: bool) -> None:
    if whole:
        st.markdown("\n".join(f"- **{sentence}**" for sentence in popups.verdicts(runs, step_minutes)))
    summary = popups.summary(runs)
    for column, metric in zip(st.columns(2), ("total_delay_cost", "reversals")):
        with column:
            chart(arm_bars(summary, metric, step_minutes), f"popups_{metric}")
    st.caption(
        "Means with no fairness penalty. Whiskers and ± are 95% "
        "confidence intervals; changes are paired run by run."
    )
    for title, effects in (
        ("What a fairness penalty changes", popups.fairness_effects(runs)),
        ("What replanning gains over inserting, and whom it disturbs", popups.replan_effects(runs)),
    ):
        if len(effects):
            st.subheader(title)
            named = effects.replace(
                {"policy": POLICY_NAMES, "fairness": {key: objective_name(key) for key in OBJECTIVES}}
            )
            table(named.rename(columns=_HEADINGS))
    download("All figures (CSV)", lambda: table_csv(popups.published(runs)), "popups.csv")
