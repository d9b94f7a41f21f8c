"""The limit on a shot's events."""

from detmatch.decoder.settings import Settings

#: More than any model has detectors, so that by default the software refuses no shot for its length.
_SOFTWARE_EVENTS = 1 << 20


def event_limit(settings: Settings) -> int:
    """The most events that a shot may have, not counting dropped ones."""
    return _SOFTWARE_EVENTS if settings.max_events == "auto" else settings.max_events
