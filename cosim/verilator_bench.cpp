// The bench for Verilator: the same protocol as the HDL benches, without their checking.
// Arguments: stall (of 256), cycle cap. Reads stimulus.txt, and writes wave.vcd if built with tracing.
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <memory>

#include "Vdetmatch_top.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

enum : unsigned { LAST = 1, USER = 2, RESET = 4, TIMED = 8, OPENS = 16 };

int main(int argc, char** argv) {
    FILE* stimulus = std::fopen("stimulus.txt", "r");
    if (argc != 3 || !stimulus) return 2;
    const unsigned stall = std::atoi(argv[1]);
    const uint64_t cycle_cap = std::strtoull(argv[2], nullptr, 10);

    // Registers start with seeded noise, so that a missing reset shows.
    VerilatedContext context;
    context.randReset(2);
    context.randSeed(1);
    context.traceEverOn(VM_TRACE);
    const auto top = std::make_unique<Vdetmatch_top>(&context);
#if VM_TRACE
    VerilatedVcdC wave;
    top->trace(&wave, 99);
    wave.open("wave.vcd");
#endif
    const auto settle = [&](int clk) {
        top->clk = clk;
        top->eval();
#if VM_TRACE
        wave.dump(context.time());
        context.timeInc(500);
#endif
    };

    top->rst = 1;
    top->s_axis_tvalid = top->m_axis_tready = 0;
#ifdef WHOLE_CORE
    top->s_axil_awvalid = top->s_axil_wvalid = top->s_axil_arvalid = 0;
#endif
    uint64_t cycle = 0, start = 0, origin = 0, quiet = 0, word = 0;
    unsigned flags = 0, idle = 0;
    uint16_t dice = 1;
    bool holding = false, in_frame = false, awaited = false, exhausted = false;
    while (quiet <= cycle_cap && (awaited || !exhausted)) {
        settle(0);
        ++cycle, ++quiet;
        if (!top->rst && top->m_axis_tvalid && top->m_axis_tready) {
            std::printf("result %" PRIu64 " ", cycle - start);
            for (int k = RESULT_BITS / 32; k--;) std::printf("%08x", top->m_axis_tdata[k]);
            std::puts("");
            if (!awaited) break;
            quiet = 0;
            awaited = false;
        }
        if (!top->rst && top->s_axis_tvalid && top->s_axis_tready) {
            if (!in_frame && !(flags & TIMED)) start = cycle;
            in_frame = !top->s_axis_tlast;
            awaited = true;
            holding = false;
            quiet = 0;
        }
        settle(1);

        dice = dice * 25173 + 13849;
        top->m_axis_tready = unsigned(dice >> 8) >= stall;
        top->rst = top->s_axis_tvalid = 0;
        if (!holding && !exhausted) {
            holding = std::fscanf(stimulus, "%x %x %" SCNx64, &flags, &idle, &word) == 3;
            exhausted = !holding;
        }
        if (holding && flags & OPENS && !awaited) {
            origin = cycle + 1;
            flags &= ~OPENS;
        }
        if (holding && flags & TIMED && (flags & OPENS || cycle + 1 < origin + idle)) {
            if (!(flags & OPENS)) quiet = 0;
        } else if (holding && !(flags & TIMED) && idle) {
            --idle;
            quiet = 0;
        } else if (holding && flags & RESET) {
            top->rst = 1;
            holding = in_frame = awaited = false;
        } else if (holding) {
            if (flags & TIMED) start = origin + idle;
            top->s_axis_tvalid = 1;
            top->s_axis_tdata = word;
            top->s_axis_tlast = flags & LAST;
#ifdef WHOLE_CORE
            top->s_axis_tuser = (flags & USER) != 0;
#endif
        }
    }
    if (quiet > cycle_cap) std::puts("hung");
    top->final();
#if VM_TRACE
    wave.close();
#endif
    return 0;
}
