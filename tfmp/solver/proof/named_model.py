"""A CBC model whose variables and constraints have names that people can read, and other solvers too."""

import re
import unicodedata
from typing import Any

import mip

# CBC's LP files allow 100 characters to a name, and a name holds up to three of the user's.
_LONGEST_WORD = 20


class NamedModel(mip.Model):
    """An empty, silent minimisation. A name is words joined by underscores, as in `w_Slow_Square_4`."""

    def __init__(self) -> None:
        super().__init__(name="tfmp", solver_name=mip.CBC)
        self.verbose = 0
        # Whether it has constraints of a kind that its MPS file would not show.
        self.has_special_constraints = False
        self._words: dict[str, str] = {}
        self._taken_words: dict[str, int] = {}
        self._taken_names: dict[str, int] = {}

    def word(self, text: str) -> str:
        """Return a user's text in ASCII letters, digits and full stops. Other text gives another word."""
        if text not in self._words:
            letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
            word = ".".join(re.findall("[A-Za-z0-9]+", letters)) or "id"
            if len(word) > _LONGEST_WORD:  # Long ids tend to differ at their ends.
                word = f"{word[: _LONGEST_WORD // 2 - 1]}..{word[1 - _LONGEST_WORD // 2 :]}"
            self._words[text] = _unused(word, self._taken_words)
        return self._words[text]

    def binary(self, name: str) -> mip.Var:
        """Add a variable that is 0 or 1."""
        return self.add_var(_unused(name, self._taken_names), var_type=mip.BINARY)

    def continuous(self, name: str) -> mip.Var:
        """Add a variable that is at least 0."""
        return self.add_var(_unused(name, self._taken_names))

    def require(self, constraint: mip.LinExpr, name: str) -> None:
        """Add a constraint."""
        self.add_constr(constraint, _unused(name, self._taken_names))

    def add_sos(self, *arguments: Any, **named: Any) -> None:
        """Add a special ordered set, as `mip.Model` does."""
        self.has_special_constraints = True
        super().add_sos(*arguments, **named)

    def add_lazy_constr(self, expr: mip.LinExpr) -> None:
        """Add a lazy constraint, as `mip.Model` does."""
        self.has_special_constraints = True
        super().add_lazy_constr(expr)


def _unused(name: str, taken: dict[str, int]) -> str:
    """Take a name and return it, with a number after it if it has been taken before."""
    free = name
    while free in taken:
        taken[name] += 1
        free = f"{name}.{taken[name]}"
    taken[free] = 1
    return free
