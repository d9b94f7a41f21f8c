"""What the player's two memories hold. The host writes the stimulus, and reads the records."""

from detmatch.rtl.shell.codes import BEAT_BITS

#: The stimulus has an entry for each word of a frame: the word, and above it the word's marks.
STIMULUS_ENTRIES = 2048
#: The marks start with the cycle of its shot in which the word is due.
DUE_BITS = 24
#: Above that is a bit each for the last word of a frame, of a shot, and of all the shots.
ENDS_FRAME, ENDS_SHOT, ENDS_PLAY = range(DUE_BITS, DUE_BITS + 3)
#: The top mark is `tuser`. Were that tied low, Yosys would make ROMs of the tables, and could not map the small ones.
USER = DUE_BITS + 3
MARK_BITS = USER + 1
ENTRY_BITS = BEAT_BITS + MARK_BITS

#: A word that is due in cycle t of its shot is offered to the core from cycle t plus this.
OFFER_LATENCY = 2

RECORD_WORD_BITS = 32
RECORD_WORDS = 1024
#: A shot's record starts with the cycle of its answer, and that in which its last frame's first word was accepted.
#: The result follows, lowest word first, and then the core's own count of cycles.
STAMPS = 2


def record_words(result_bits: int) -> int:
    """The length of one shot's record."""
    return STAMPS + result_bits // RECORD_WORD_BITS + 1
