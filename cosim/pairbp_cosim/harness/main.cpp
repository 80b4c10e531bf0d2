// The clock of pairbp_harness under Verilator.
#include "Vtop.h"
#include "verilated.h"

int main(int argc, char** argv) {
  VerilatedContext context;
  context.threads(1);
  context.commandArgs(argc, argv);
  Vtop top{&context};
  for (top.clk = 0; !context.gotFinish(); top.clk = !top.clk) top.eval();
  top.final();
  return 0;
}
