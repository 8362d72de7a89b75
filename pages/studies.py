"""A city's three questions, each answered over many days."""

from tfmp.dashboard import experiments
from tfmp.dashboard.state import session
from tfmp.dashboard.widgets import heading, sections

questions = {
    "Which rule?": experiments.rules,
    "How much traffic?": experiments.capacity,
    "What if flights leave late?": experiments.stress,
}
work = session()
status = heading("What holds over many days?")
questions[sections("question", *questions)](work, status)
