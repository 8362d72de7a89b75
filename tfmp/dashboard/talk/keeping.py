"""“Add to talk”: the view on screen becomes a slide."""

from pathlib import Path
from typing import Any

import streamlit as st

from tfmp.analysis.sentences.conditions import conditions_line
from tfmp.dashboard.page_words import PageWords
from tfmp.dashboard.session.state import session
from tfmp.io.slide import MOST_LETTERS, Slide
from tfmp.model import InputError

# It defines `keepButton`, for a component that offers its view as a slide.
KEEP_SCRIPT = (Path(__file__).parents[1] / "assets" / "keep.js").read_text(encoding="utf-8")
# The private controls that choose pinned runs, and so belong to a view. The others, such as the title and
# the note's recommendation, are the visitor's own work, which a slide neither carries nor replaces.
RUN_CHOICES = ("play_left", "play_right", "compare_before", "compare_after")


def keep(page: PageWords, claim: str, conditions: str, **picture: Any) -> None:
    """Add a slide of a `figure` or a `film`. Where it is given no conditions, it has the page's."""
    work = session()
    conditions = conditions or page.conditions or conditions_line(*page.run or (work.scenario, None))
    try:
        slide = Slide(
            claim=claim[:MOST_LETTERS],
            conditions=conditions[:MOST_LETTERS],
            question=page.question,
            page=st.session_state["page"],
            address=work.address,
            private_controls={key: text for key, text in work.private_choices.items() if key in RUN_CHOICES},
            **picture,
        )
        st.session_state["talk_toast"] = f"This is slide {work.talk.add(slide)} of your talk."
        work.talk.colours = st.session_state["operator_colours"]
    except InputError as error:
        work.notices.append(f"This view could not be added to the talk. {error}")
