"""The limit on a shot's events."""

from detmatch.decoder.settings import Settings

_SOFTWARE_EVENTS = 2048


def event_limit(settings: Settings) -> int:
    """The most events that a shot may have, not counting dropped ones."""
    return _SOFTWARE_EVENTS if settings.max_events == "auto" else settings.max_events
