"""What a command's flags and its function's arguments have in common."""

FORMATS = ("01", "b8", "r8", "ptb64", "hits", "dets")
DEFAULT_SHOTS = 100
