"""How does it work?"""

from tfmp.dashboard.learn.case import follow_old_link
from tfmp.dashboard.learn.crossing import two_crossing_drones
from tfmp.dashboard.learn.program import program_in_the_open
from tfmp.dashboard.learn.puzzle import puzzles
from tfmp.dashboard.learn.reference import equations, glossary
from tfmp.dashboard.session.state import session
from tfmp.dashboard.sidebar import sidebar
from tfmp.dashboard.widgets import heading, sections

# The first two put a puzzle's own settings in the sidebar.
WITH_OWN_SIDEBAR = {"Puzzles": puzzles, "The program": program_in_the_open}
SECTIONS = WITH_OWN_SIDEBAR | {
    "Two airspaces": two_crossing_drones,
    "Equations": equations,
    "Glossary": glossary,
}

follow_old_link()
with heading("How does it work?"):
    section = sections("learn_section", *SECTIONS)
if section not in WITH_OWN_SIDEBAR and not session().missing:
    sidebar(session())
SECTIONS[section]()
