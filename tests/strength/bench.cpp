// Plays a script into detmatch_top and exits 1 at the first thing that is wrong. tests/exercises/ has the steps.
// Arguments: the number of a mutant, and the script. Inputs that are not valid carry noise.
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <fstream>
#include <random>
#include <string>

#include "Vdetmatch_top.h"
#include "verilated.h"
#if VM_COVERAGE
#include "verilated_cov.h"
#endif

struct Awaited {
    std::string word;
    uint64_t cycles, hold, start = 0;
    bool seen = false;
};

static Vdetmatch_top* top;
static std::deque<Awaited> awaited;
static std::mt19937_64 dice;
static std::string part;
static uint64_t cycle, quiet, cap;
static bool reading, writing;

static void require(bool holds, const char* what) {
    if (holds) return;
    std::printf("%s: %s in cycle %lu\n", part.c_str(), what, cycle);
    std::exit(1);
}

// Brings the clock low, and checks the outputs that the next edge will see.
static void settle() {
    if (!top->s_axis_tvalid) top->s_axis_tdata = dice(), top->s_axis_tlast = dice() & 1, top->s_axis_tuser = dice() & 1;
    if (!top->s_axil_awvalid) top->s_axil_awaddr = dice();
    if (!top->s_axil_wvalid) top->s_axil_wdata = dice(), top->s_axil_wstrb = dice() & 15;
    if (!top->s_axil_arvalid) top->s_axil_araddr = dice();
    top->m_axis_tready = !awaited.empty() && !awaited.front().hold;
    top->clk = 0;
    top->eval();
    require(++quiet < cap, "a hang");
    if (top->rst) return;
    require((reading || !top->s_axil_rvalid) && (writing || !top->s_axil_bvalid), "an answer to no access");
    if (!top->m_axis_tvalid) return require(awaited.empty() || !awaited.front().seen, "a withdrawn result");
    require(!awaited.empty() && top->m_axis_tlast, "a stray result");
    Awaited& next = awaited.front();
    char word[RESULT_BITS / 4 + 1];
    for (int k = 0; k < RESULT_BITS / 32; ++k) std::sprintf(word + 8 * k, "%08x", top->m_axis_tdata[RESULT_BITS / 32 - 1 - k]);
    require(next.word == word, "a wrong result");
    require(next.seen || !next.cycles || cycle - next.start == next.cycles, "wrong cycles");
    next.seen = true, quiet = 0;
    if (!next.hold--) awaited.pop_front();
}

static void edge() {
    top->clk = 1;
    top->eval();
    ++cycle;
}

static void idle(uint64_t cycles) {
    while (cycles--) settle(), edge(), quiet = 0;
}

// Runs until a signal is high at an edge.
static void await(const CData& signal) {
    for (bool high = false; !high; edge()) settle(), high = signal;
    quiet = 0;
}

// While an answer is held up, another access is offered, which must wait.
template <class Check> static void answer(const CData& valid, CData& ready, uint64_t hold, Check right) {
    for (bool seen = false, taken = false; !taken; edge()) {
        ready = !hold;
        top->s_axil_arvalid = reading && hold;
        top->s_axil_awvalid = top->s_axil_wvalid = writing && hold;
        settle();
        require(!(reading && top->s_axil_arready) && !(writing && top->s_axil_awready), "two accesses at once");
        require(valid ? right() : !seen, "a wrong register");
        if (valid) seen = true, taken = !hold--;
    }
    ready = 0;
}

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    top = new Vdetmatch_top(&context);
    top->s_axis_tvalid = top->s_axil_awvalid = top->s_axil_wvalid = top->s_axil_arvalid = 0;
    top->s_axil_bready = top->s_axil_rready = 0;
#ifdef MUTANTS
    top->mutant = std::atoi(argv[1]);
#endif
    std::ifstream script(argv[2]);
    script >> std::hex >> cap;
    uint64_t origin = 0, a, b, c, d;
    for (std::string step, text; script >> step >> text >> a >> b >> c >> d;) {
        if (step == "part") part = text;
        if (step == "idle") idle(a);
        if (step == "expect") awaited.push_back({text, a, b});
        if (step == "finish") while (!awaited.empty()) settle(), edge();
        if (step == "due") {
            if (!a) origin = cycle;
            if (cycle < origin + a) idle(origin + a - cycle);
            awaited.back().start = origin + a;
        }
        if (step == "word") {
            top->s_axis_tvalid = 1, top->s_axis_tdata = a, top->s_axis_tlast = b, top->s_axis_tuser = c;
            await(top->s_axis_tready);
            top->s_axis_tvalid = 0;
            if (d) awaited.back().start = cycle - 1;
        }
        if (step == "reset") {
            top->rst = 1, idle(1), top->rst = 0;
            awaited.clear();
            reading = writing = false;
        }
        if (step == "read") {
            top->s_axil_arvalid = 1, top->s_axil_araddr = a;
            await(top->s_axil_arready);
            top->s_axil_arvalid = 0, reading = true;
            if (text == "abandon") continue;
            answer(top->s_axil_rvalid, top->s_axil_rready, d, [&] { return top->s_axil_rdata == b && top->s_axil_rresp == c; });
            reading = false;
        }
        if (step == "write") {
            top->s_axil_awaddr = a, top->s_axil_wstrb = a >> 8, top->s_axil_wdata = b;
            top->s_axil_awvalid = d == 1, top->s_axil_wvalid = d == 2;
            if (d == 1 || d == 2) idle(3);
            top->s_axil_awaddr = a, top->s_axil_wstrb = a >> 8, top->s_axil_wdata = b;
            top->s_axil_awvalid = top->s_axil_wvalid = 1;
            for (bool taken = false; !taken; edge()) {
                settle(), taken = top->s_axil_awready;
                require(top->s_axil_wready == taken, "half a write");
            }
            top->s_axil_awvalid = top->s_axil_wvalid = 0, writing = true;
            if (text == "abandon") continue;
            answer(top->s_axil_bvalid, top->s_axil_bready, d, [&] { return top->s_axil_bresp == c; });
            writing = false;
        }
    }
    require(script.eof(), "a bad script");
#if VM_COVERAGE
    context.coveragep()->write("coverage.dat");
#endif
    std::printf("passed in %lu cycles\n", cycle);
}
