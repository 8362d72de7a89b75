"""The edits that a draft holds, apart from the model's own zones and capacity changes."""

from pydantic import Field

from tfmp.model import Geometry, Zone
from tfmp.model.base import Real, Record
from tfmp.model.scenario import Name, Step
from tfmp.scenarios import districts


class ExtraFlight(Record):
    """A flight added by hand, from an existing vertiport to a point of the grid."""

    id: Name
    operator: Name
    origin: Name
    east_km: float = Field(ge=0)
    north_km: float = Field(ge=0)
    departure: Step


class ClosedPlace(Record):
    """A district that is closed for good or, with a distance, all that is so near to a named point."""

    name: Name
    within_km: Real | None = Field(default=None, gt=0, le=50)

    @property
    def title(self) -> str:
        """Return the name of its no-fly zone."""
        return self.words[0].upper() + self.words[1:] if self.within_km else self.name

    @property
    def words(self) -> str:
        """Return what is closed, for the middle of a sentence."""
        return f"the sky within {self.within_km:g} km of {self.name}" if self.within_km else self.name

    def zone(self, geometry: Geometry) -> Zone:
        """Return its no-fly zone on a map. A circle is the same whether or not the map has districts."""
        if self.within_km and geometry.districts:
            geometry = geometry.replace(districts=())
        area = districts.area_of(geometry, self.name, self.within_km or districts.NEAR_KM)
        return Zone(name=self.title, polygons=districts.polygons_of(area))
