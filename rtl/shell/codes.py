"""The width of the input stream, and the statuses of a result."""

BEAT_BITS = 64
#: The status byte of a result, by code. The last three concern the frame, not the shot in it.
STATUS_NAMES = ("ok", "overflow", "no_candidate", "too_large", "unmatchable", "bad_frame", "no_tables", "tables_loaded")
OK, OVERFLOW, NO_CANDIDATE, TOO_LARGE, UNMATCHABLE, BAD_FRAME, NO_TABLES, TABLES_LOADED = range(8)
