"""A city's four questions, each answered over many draws."""

from tfmp.dashboard.panels import study_controls
from tfmp.dashboard.session.state import session
from tfmp.dashboard.widgets import heading, sections

questions = {
    "Which rule?": study_controls.rules,
    "Which airspace?": study_controls.safety,
    "How much traffic?": study_controls.capacity,
    "What if flights leave late?": study_controls.stress,
}
work = session()
status = heading("What holds beyond one day's luck?")
questions[sections("question", *questions)](work, status)
