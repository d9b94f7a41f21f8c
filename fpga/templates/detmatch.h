/* The constants of this export's detmatch_axi, as in manifest.json. DATASHEET.md says what they mean. */
#ifndef DETMATCH_H
#define DETMATCH_H

#include <stdint.h>

@{sizes}

/* Byte addresses of the 32-bit registers. */
@{registers}

/* The masks of the causes in INTERRUPT_ENABLE and INTERRUPT_STATUS. */
@{interrupts}

@{statuses}

/* The fields of a result, and of its short form. */
@{fields}

/* Up to 64 bits of a result, from the bytes that the DMA wrote. Read a wider field in pieces. */
static inline uint64_t detmatch_bits(const uint8_t *frame, unsigned lowest, unsigned bits) {
    uint64_t value = 0;
    while (bits--) value = value << 1 | (uint64_t)(frame[(lowest + bits) / 8] >> (lowest + bits) % 8 & 1);
    return value;
}

/* As in DETMATCH_FIELD(frame, RESULT_STATUS) or DETMATCH_FIELD(frame, SHORT_FLIPS). */
#define DETMATCH_FIELD(frame, name) detmatch_bits(frame, DETMATCH_##name##_LOWEST_BIT, DETMATCH_##name##_BITS)

@{batch}

/* The word that opens a group in a batch: so many frames follow, each of so many 64-bit words. Store it little-endian. */
static inline uint64_t detmatch_batch_header(uint16_t frames, uint16_t words) {
    return (uint64_t)frames << DETMATCH_BATCH_FRAMES_BIT | (uint64_t)words << DETMATCH_BATCH_WORDS_BIT | DETMATCH_BATCH_MARK;
}

#endif
