"""Toulouse in more detail than the gazetteer has it. Degrees north and east."""

from typing import Literal

# Communes are from GeoNames (CC BY 4.0) and the airport from airportsdata (MIT). GeoNames' tables hold none
# of the city's districts, so those and the river are a sketch of our own, not survey data.
PLACES: tuple[tuple[str, Literal["town", "airport"], float, float], ...] = (
    ("Toulouse centre", "town", 43.6043, 1.4437),
    ("Blagnac Airport", "airport", 43.6291, 1.3638),
    ("Montrabé", "town", 43.6448, 1.5238),
    ("Pin-Balma", "town", 43.6281, 1.5336),
    ("Mirail", "town", 43.575, 1.402),
    ("Rangueil", "town", 43.574, 1.462),
    ("Minimes", "town", 43.620, 1.436),
    ("Purpan", "town", 43.609, 1.400),
    ("Borderouge", "town", 43.640, 1.453),
    ("Montaudran", "town", 43.574, 1.487),
    ("Saint-Cyprien", "town", 43.596, 1.426),
    ("Roseraie", "town", 43.620, 1.470),
    ("Côte Pavée", "town", 43.594, 1.468),
    ("Lardenne", "town", 43.593, 1.385),
    ("Empalot", "town", 43.580, 1.442),
    ("Lalande", "town", 43.648, 1.428),
    ("Saint-Simon", "town", 43.560, 1.378),
    ("Sept Deniers", "town", 43.620, 1.411),
    ("Saint-Martin", "town", 43.610, 1.372),
    ("Lafourguette", "town", 43.562, 1.414),
    ("Pouvourville", "town", 43.548, 1.452),
    ("Croix-Daurade", "town", 43.639, 1.470),
    ("Quint-Fonsegrives", "town", 43.585, 1.527),
)

GARONNE = (
    (43.530, 1.426),
    (43.545, 1.433),
    (43.560, 1.436),
    (43.572, 1.434),
    (43.583, 1.435),
    (43.592, 1.438),
    (43.599, 1.439),
    (43.602, 1.435),
    (43.604, 1.427),
    (43.607, 1.417),
    (43.612, 1.409),
    (43.622, 1.403),
    (43.633, 1.402),
    (43.645, 1.401),
    (43.655, 1.395),
    (43.675, 1.385),
)
