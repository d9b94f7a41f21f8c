// Runs a board's design, and joins its serial pins to a pseudo-terminal, bit by bit.
// Arguments: the descriptor of the terminal's master, and the oscillator's cycles in a bit. It ends with the terminal.
#include <poll.h>
#include <unistd.h>

#include <cstdlib>
#include <memory>

#include "Vdetmatch_simulated.h"
#include "verilated.h"

// A byte on the line has a start bit, eight bits lowest first, and a stop bit.
constexpr int FRAME_BITS = 10;
// An idle board's time stands still after so many silent bits, so that it costs nothing while it waits for the host.
constexpr int PATIENCE_BITS = 40;

// The host's transmitter.
struct Sender {
    unsigned frame = 0;
    int bits_left = 0;

    void take(int terminal, bool wait) {
        pollfd request{terminal, POLLIN, 0};
        if (poll(&request, 1, wait ? -1 : 0) <= 0) return;
        unsigned char byte;
        if (read(terminal, &byte, 1) != 1) std::exit(0);
        frame = 1u << (FRAME_BITS - 1) | byte << 1;
        bits_left = FRAME_BITS;
    }

    bool next_bit() {
        if (!bits_left) return true;
        return frame >> (FRAME_BITS - bits_left--) & 1;
    }
};

// The host's receiver, which samples each bit in its middle.
struct Receiver {
    int bit_cycles;
    int cycle = -1;  // Of the byte in hand, if there is one.
    unsigned frame = 0;

    void sample(int terminal, bool level) {
        if (cycle < 0 && level) return;
        if (++cycle % bit_cycles != bit_cycles / 2) return;
        frame = frame >> 1 | unsigned(level) << (FRAME_BITS - 1);
        if (cycle / bit_cycles < FRAME_BITS - 1) return;
        cycle = -1;
        const unsigned char byte = frame >> 1;
        // A byte with no stop bit is dropped.
        if (level && write(terminal, &byte, 1) != 1) std::exit(0);
    }
};

int main(int argc, char** argv) {
    if (argc != 3) return 2;
    const int terminal = std::atoi(argv[1]);
    const int bit_cycles = std::atoi(argv[2]);

    // Registers start at zero, as an ECP5's do.
    VerilatedContext context;
    const auto top = std::make_unique<Vdetmatch_simulated>(&context);
    Sender sender;
    Receiver receiver{bit_cycles};
    unsigned pll_phase = 0;
    int silent_bits = 0;
    top->serial_rx = 1;
    top->eval();
    for (bool powering_up = true;; powering_up = false) {
        const bool busy = sender.bits_left || receiver.cycle >= 0 || top->playing;
        silent_bits = busy ? 0 : silent_bits + 1;
        if (!sender.bits_left && !powering_up) sender.take(terminal, silent_bits > PATIENCE_BITS);
        top->serial_rx = sender.next_bit();
        for (int cycle = 0; cycle < bit_cycles; ++cycle) {
            top->oscillator = 1;
            top->eval();
            top->oscillator = 0;
            for (pll_phase += top->pll_multiplier; pll_phase >= top->pll_divider; pll_phase -= top->pll_divider) {
                top->pll_clock = 1;
                top->eval();
                top->pll_clock = 0;
                top->eval();
            }
            top->eval();
            receiver.sample(terminal, top->serial_tx);
        }
    }
}
