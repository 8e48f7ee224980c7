"""Why a conversion stops. `extsearch` turns these into its public exceptions."""


class BadInput(Exception):
    """The input can't be read; the message says where, why and how to mend it."""


class BadOption(Exception):
    """An option makes no sense, whatever the input."""


class MissingExtra(Exception):
    def __init__(self, extra: str, purpose: str) -> None:
        super().__init__(purpose)
        self.extra = extra
        self.purpose = purpose


class OverBudget(Exception):
    """The conversion needs `needed` bytes for `purpose`; `certain` if that is all it needs."""

    def __init__(self, needed: int, purpose: str, certain: bool = True) -> None:
        super().__init__(purpose)
        self.needed = needed
        self.purpose = purpose
        self.certain = certain


def at_line(name: str, line: int, complaint: str) -> BadInput:
    return BadInput(f"{name}, line {line}: {complaint}")


def quoted(value: object) -> str:
    """Show a value from the input in a message: short, with control characters escaped."""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
