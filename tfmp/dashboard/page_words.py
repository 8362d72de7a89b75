"""What the page that is being drawn asks and answers. The slides of its charts take these words."""

from dataclasses import dataclass

import streamlit as st

from tfmp.model import Result, Scenario


@dataclass
class PageWords:
    """The page's title and headline, and what its figures rest on."""

    question: str = ""
    claim: str = ""
    # A line of conditions that the page shows. Without one, a slide's line is made from the run.
    conditions: str = ""
    run: tuple[Scenario, Result] | None = None


def begin_page(question: str) -> None:
    """Forget the last page's words."""
    st.session_state["page_words"] = PageWords(question)


def page_words() -> PageWords:
    """Return the words so far. The rest of the page adds to the same object."""
    return st.session_state.setdefault("page_words", PageWords())
