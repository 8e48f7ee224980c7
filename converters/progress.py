"""What a conversion says while it runs."""

import logging

log = logging.getLogger("extsearch")


class Progress:
    """Sends notes to the `extsearch` logger. The command line adds bars by overriding this."""

    def stage(self, title: str, total: float | None) -> None:
        log.debug(title)

    def reach(self, done: float) -> None:
        """The current stage has come this far towards its total."""

    def note(self, text: str, guess: bool = False) -> None:
        """A guess is a reading of ambiguous input, which the user should check."""
        log.log(logging.WARNING if guess else logging.INFO, text)
