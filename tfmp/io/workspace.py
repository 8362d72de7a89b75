"""The workspace file: a scenario, how it was made, the settings, the pinned runs and the studies."""

from contextlib import suppress

from tfmp.io.answer import Answer
from tfmp.io.documents import format_document, parse_document
from tfmp.io.migrations import with_known_trips, without_facts
from tfmp.model import InputError, Scenario, Settings
from tfmp.model.base import OpenRecord, newer
from tfmp.model.run import Run
from tfmp.scenarios.draft import Draft


class Workspace(OpenRecord):
    """The scenario is stored whole beside its draft, so that no later generator can change it."""

    draft: Draft
    scenario: Scenario
    settings: Settings
    runs: tuple[Run, ...] = ()
    answers: tuple[Answer, ...] = newer(())

    def editable(self) -> Draft:
        """Return the draft if it still gives this scenario, else the scenario as if loaded from a file."""
        saved = without_facts(self.scenario).model_dump()
        for draft in (self.draft, with_known_trips(self.draft)):
            with suppress(InputError):
                if without_facts(draft.build()[0]).model_dump() == saved:
                    return draft
        return Draft(loaded=self.scenario)


def workspace_text(workspace: Workspace) -> str:
    """Return the content of a workspace file."""
    return format_document("tfmp-workspace", workspace.format_version, workspace.model_dump(mode="json"))


def parse_workspace(data: bytes, name: str) -> Workspace:
    """Return the workspace in a file's content."""
    return parse_document(data, name, "tfmp-workspace", Workspace)
