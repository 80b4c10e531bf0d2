// The clock of pairbp_harness under Verilator.
#include "Vtop.h"
#include "verilated.h"
#if VM_COVERAGE
#include "verilated_cov.h"
#endif
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

int main(int argc, char** argv) {
  VerilatedContext context;
  context.threads(1);
  context.commandArgs(argc, argv);
  context.traceEverOn(VM_TRACE);
  Vtop top{&context};
#if VM_TRACE
  VerilatedVcdC waves;
  top.trace(&waves, 99);
  waves.open("dump.vcd");
#endif
  for (top.clk = 0; !context.gotFinish(); top.clk = !top.clk) {
    top.eval();
#if VM_TRACE
    waves.dump(context.time());
    context.timeInc(1);
#endif
  }
  top.final();
#if VM_COVERAGE
  context.coveragep()->write("coverage.dat");
#endif
  return 0;
}
