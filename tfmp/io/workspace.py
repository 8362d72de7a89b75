"""The workspace file: all that its sender saw.

To store something more, add a field with `newer`, and fill and read it in `dashboard.session.workspace`.
The value of a page's control needs no field, since `controls` holds them all.
"""

from contextlib import suppress
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from tfmp.io.answer import Answer
from tfmp.io.chosen import Chosen
from tfmp.io.documents import format_document, parse_document
from tfmp.io.migrations import without_facts
from tfmp.io.slide import MOST_SLIDES, Slide
from tfmp.model import InputError, Result, Scenario, Settings
from tfmp.model.base import OpenRecord, Whole, newer
from tfmp.model.run import Run
from tfmp.scenarios.draft import Draft

Distance = Literal["horizontal_metres", "vertical_metres"]


class Workspace(OpenRecord):
    """The scenario is stored whole beside its draft, so that no later generator can change it."""

    draft: Draft
    scenario: Scenario
    settings: Settings
    runs: tuple[Run, ...] = ()
    answers: tuple[Answer, ...] = newer(())
    # The schedule on screen, then those that it is compared with. An older reader skips them and searches
    # again, so they need a newer version only if the sender chose them in place of the search's own.
    results: tuple[Result, ...] = newer((), version=1)
    results_chosen: bool = newer(False, version=4)
    # The briefing's title, and those distances of a close encounter that are not the usual ones.
    title: str = newer("", version=4)
    distances: dict[Distance, Annotated[Whole, Field(ge=1, le=2000)]] = newer({}, version=4)
    # The pages' other controls by key, as text: those that a link would carry, and the rest.
    # The former only say where the sender was looking, so an older reader may skip them.
    controls: dict[str, str] = newer({}, version=1)
    private_controls: dict[str, str] = newer({}, version=4)
    talk: tuple[Slide, ...] = newer((), version=4, max_length=MOST_SLIDES)
    _corrections: tuple[str, ...] = PrivateAttr(())

    @model_validator(mode="after")
    def _pass_the_gate(self) -> Self:
        if self.results:
            told: list[str] = []
            # The record is frozen only for those who use it.
            self.__dict__["results"] = Chosen.checked(
                self.scenario, self.results, "workspace", told.append
            ).results
            self._corrections = tuple(told)
        return self

    @property
    def chosen(self) -> Chosen | None:
        """The results to show in place of those of a new search."""
        return Chosen(results=self.results, how="workspace") if self.results else None

    @property
    def corrections(self) -> list[str]:
        """What the gate did not believe in its results and runs, in sentences for the user."""
        return [*self._corrections, *(correction for run in self.runs for correction in run.corrections)]

    def editable(self) -> Draft:
        """Return the draft if it still gives this scenario, else the scenario as if loaded from a file."""
        # Version 1.0 took a depot off the map when a closure stopped all its flights.
        apart = {"geometry": {"vertiports"}}
        with suppress(InputError):
            saved, built = (without_facts(each) for each in (self.scenario, self.draft.build()[0]))
            if built.model_dump(exclude=apart) == saved.model_dump(exclude=apart):
                return self.draft
        return Draft(loaded=self.scenario)


def workspace_text(workspace: Workspace) -> str:
    """Return the content of a workspace file."""
    return format_document("tfmp-workspace", workspace.format_version, workspace.model_dump(mode="json"))


def parse_workspace(data: bytes, name: str) -> Workspace:
    """Return the workspace in a file's content."""
    return parse_document(data, name, "tfmp-workspace", Workspace)
