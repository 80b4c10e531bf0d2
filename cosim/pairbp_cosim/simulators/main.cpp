// The clock of pairbp_harness under Verilator.
#include "Vtop.h"
#include "verilated.h"
#if VM_COVERAGE
#include "verilated_cov.h"
#endif
#if VM_TRACE_FST
#include "verilated_fst_c.h"
using Waves = VerilatedFstC;
#elif VM_TRACE
#include "verilated_vcd_c.h"
using Waves = VerilatedVcdC;
#endif

int main(int argc, char** argv) {
  VerilatedContext context;
  context.threads(1);
  context.commandArgs(argc, argv);
  context.traceEverOn(VM_TRACE);
  Vtop top{&context, ""};  // with no name, paths start at the harness, as in other simulators
#if VM_TRACE
  Waves waves;
  top.trace(&waves, 99);
  waves.open("waves.dump");
#endif
  for (top.clk = 0; !context.gotFinish(); top.clk = !top.clk) {
    top.eval();
#if VM_TRACE
    waves.dump(context.time());
    context.timeInc(5000000);  // half a clock, in ps
#endif
  }
  top.final();
#if VM_COVERAGE
  context.coveragep()->write("coverage.dat");
#endif
  return 0;
}
