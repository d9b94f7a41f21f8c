/* The constants of this export's detmatch_axi, as in manifest.json. DATASHEET.md says what they mean. */
#ifndef DETMATCH_H
#define DETMATCH_H

#include <stdint.h>

@{sizes}

/* Byte addresses of the 32-bit registers. */
@{registers}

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

#endif
