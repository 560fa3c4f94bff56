// The C interface that simulator.rs loads. Ports are little-endian bytes, as Verilator keeps them.
#include <cstdint>
#include <vector>

#include "Vdut.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "ports are read in place");

namespace {

template <std::size_t bytes, typename Storage> void* port(Storage& storage) {
    static_assert(sizeof(Storage) >= bytes, "a port is narrower than the core's interface says");
    return &storage;
}

// Registers start with random values, so a core cannot rely on zeros.
struct Context : VerilatedContext {
    explicit Context(int seed) {
        threads(1);
        randReset(2);
        randSeed(seed);
        traceEverOn(VM_TRACE);
    }
};

struct Simulation {
    Context context;
    Vdut top{&context};
    std::vector<void*> ports{PORT_LIST};
#if VM_TRACE
    VerilatedVcdC trace;
#endif
    explicit Simulation(int seed) : context{seed} {}
};

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

// Returns null if the trace file cannot be opened.
void* cellcode_create(int seed, const char* trace_path) {
    auto* simulation = new Simulation{seed};
#if VM_TRACE
    simulation->top.trace(&simulation->trace, 99);
    simulation->trace.open(trace_path);
    if (!simulation->trace.isOpen()) {
        delete simulation;
        return nullptr;
    }
#endif
    return simulation;
}

void* cellcode_port(void* handle, std::size_t index) { return static_cast<Simulation*>(handle)->ports[index]; }

// Half a clock of 10 ns.
void cellcode_eval(void* handle) {
    auto* simulation = static_cast<Simulation*>(handle);
    simulation->top.eval();
#if VM_TRACE
    simulation->trace.dump(simulation->context.time());
    simulation->context.timeInc(5);
#endif
}

void cellcode_destroy(void* handle) { delete static_cast<Simulation*>(handle); }
}
#pragma GCC visibility pop
