"""Vectors for what whole cores share: registers, resets, frames and tables."""

import itertools

from detmatch.cosim.trials import Trial
from detmatch.fpga.frames import Frame, Result, split
from detmatch.rtl.shell.tables import Tables
from exercises.script import SLVERR, Script

DETECTORS = 90


def registers(script):
    hardware, settings = script.hardware, script.hardware.config
    script.part("registers")
    script.read("identity", int.from_bytes(b"DMC1", "big"))
    script.read("size", settings.max_vertices << 16 | settings.word_bits)
    script.read("signature", hardware.manifest()["table_signature"])
    script.read("clear", 0)
    seed = settings.perturbation_seed
    for address in range(0, 256, 4):
        if address not in (script.address["seed"], script.address["clear"]):
            script.write(address, 0xFFFFFFFF, response=SLVERR)
        if address not in script.address.values():
            script.read(address, 0, SLVERR)
    for strobes in [*range(16)] * 2:
        script.read("seed", seed)
        value, mask = script.dice.getrandbits(32), sum(255 << 8 * k for k in range(4) if strobes >> k & 1)
        script.write("seed", value, strobes)
        seed = seed & ~mask | value & mask
    script.write("clear", 0xFFFFFFFE)
    script.write("clear", 0xFFFFFFFF, 14)
    script.audit(worst=False, clear=False)
    script.write("seed", 0xFFFFFFFF)
    script.step("read", 0xFC, text="abandon")
    script.step("write", 0xFC, text="abandon")
    script.reset()
    script.read("seed", settings.perturbation_seed)
    script.audit()


def resets(script, trials, count, *, worst=True):
    """In each of the first cycles of a shot, and then at random in the longest ones."""
    script.part("resets")
    dice, by_cycles = script.dice, sorted(trials, key=lambda trial: trial.cycles)
    for number in range(count):
        victim = dice.choice(by_cycles[-len(trials) // (1 if number % 2 else 12) :])
        script.step("finish")
        script.expect(victim.reference, hold=1 << 20)
        for frame in victim.frames:
            script.send(frame, stop=1 if number % 16 == 0 else None)
        script.step("idle", number // 2 % 40 if number % 2 else dice.randrange(victim.cycles + 5))
        script.reset()
        script.step("idle", dice.choice((0, 0, 30)))
        script.shot(dice.choice(by_cycles[: len(trials) * 3 // 4]))
    script.audit(worst=worst)


def reset_in_every_cycle(script, victim, good):
    """Nothing that was on its way may come out afterwards, or spoil a shot that follows at once."""
    script.part("reset_in_every_cycle")
    for cycle, pause in itertools.product(range(victim.cycles), (0, 40)):
        script.step("finish")
        script.expect(victim.reference, hold=1 << 20)
        script.send(*victim.frames)
        script.step("idle", cycle)
        script.reset()
        script.step("idle", pause)
        script.shot(good)
    script.audit()


def bad_frames(script, tables, good):
    script.part("bad_frames")
    hardware, dice, (header, *body), (shot,) = script.hardware, script.dice, tables.words, good.frames
    script.read("capacity", hardware.capacity.observables << 16 | DETECTORS)
    bad = [Frame(shot.words[:-1]), Frame((*shot.words, 0)), Frame(shot.words * 3)]
    bad += [Frame((shot.words[0], shot.words[1] | 1 << bit)) for bit in range(DETECTORS - 64, 64)]
    refused = [header ^ 1 << bit for bit in (*range(7, 16), *range(23, 64))] + [header + 1, header + (1 << 16)]
    bad += [Frame((word, *body[: dice.randrange(4)]), tables=True) for word in refused]
    for frame in bad:
        script.answered(frame, "bad_frame")
        script.shot(good)
    for first, second in itertools.combinations(range(32, 64), 2):
        script.answered(Frame((header ^ 1 << first ^ 1 << second,), tables=True), "bad_frame")
    script.shot(good)
    for length in (1, 2, 3, 4, DETECTORS + 4, len(tables.words) - 1, len(tables.words) + 2):
        script.answered(Frame((*tables.words, 0, 0)[:length], tables=True), "bad_frame")
        script.answered(shot, "no_tables")
    script.audit(clear=False)
    script.answered(tables, "tables_loaded", gaps=(0, 0, 0, 1))
    script.step("finish")
    script.send(tables, stop=5)
    script.step("idle", 3)
    script.reset()
    script.answered(shot, "no_tables")
    script.answered(tables, "tables_loaded")
    script.shot(good)
    script.audit()


def oversized_tables(script, header, good):
    """A header with any number of detectors or nodes beyond the core's room leaves the tables as they are."""
    script.part("oversized_tables")
    for lowest, count in itertools.product((0, 16), range(DETECTORS + 1, 128)):
        script.answered(Frame((header & ~(0xFFFF << lowest) | count << lowest,), tables=True), "bad_frame")
    script.shot(good)


def long_frames(script, quiet):
    """Words beyond a shot's length take a cycle each, and are not scanned. `quiet` is a shot with no event."""
    script.part("long_frames")
    for extra in range(1, 9):
        surplus = [script.dice.getrandbits(64) for _ in range(extra)]
        frame = Frame((*quiet.frames[0].words, *surplus))
        script.shot(Trial((frame,), 0, Result("bad_frame"), Result("bad_frame"), quiet.cycles + extra))
    script.audit()


def bare_tables(script, like, quiet):
    """Tables of every size, with no path. `quiet` is the result of a shot with no event."""
    script.part("bare_tables")
    for detectors in [*range(DETECTORS + 1), *[1] * 200]:
        granted = split(script.dice.getrandbits(detectors), detectors)
        bare = Tables(detectors, 0, granted, (0,) * max(1, detectors) * bool(like.node_map), (0,))
        script.answered(script.hardware.table_frame(bare), "tables_loaded")
        script.expect(quiet._replace(flips=0))
        script.send(Frame(granted))
    script.part("long_count")
    for count in range(1, 8300):
        script.expect(quiet._replace(flips=0))
        script.send(Frame(granted))
        if count % 400 == 0:
            script.audit(worst=False, clear=False)
    script.audit(worst=False)


def lost_memory(rig, good):
    script = Script(rig.hardware)
    script.part("lost_memory")
    script.answered(good.frames[0], "no_tables")
    script.answered(rig.hardware.table_frame(rig.tables), "tables_loaded")
    script.shot(good)
    return script.text()


def power_up(rig, good):
    """One cycle of reset must do, even if the first frame comes at once."""
    script = Script(rig.hardware)
    script.part("power_up")
    script.shot(good)
    script.step("idle", 100)
    script.read("seed", rig.config.perturbation_seed)
    script.audit()
    return script.text()
