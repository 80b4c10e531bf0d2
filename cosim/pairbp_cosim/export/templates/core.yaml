CAPI=2:
name: ::@NAME@:0
description: pairbp's @TITLE@

filesets:
  rtl:
    file_type: systemVerilogSource
    files:
@RTL@
  tb:
    file_type: systemVerilogSource
    files:
      - tb/pairbp_tb.v
@VECTORS@
parameters:
  PAIRBP_ASSERT:
    datatype: bool
    paramtype: vlogdefine
    description: Stop the simulation when a block is misused
  seed:
    datatype: int
    paramtype: plusarg
    description: Of the bench's pauses, sidebands and junk
  resets:
    datatype: int
    paramtype: plusarg
    description: The phases at which the bench resets a full pipeline

targets:
  default:
    filesets: [rtl]
    toplevel: pairbp_top
  sim: &sim
    filesets: [rtl, tb]
    toplevel: pairbp_tb
    parameters: [PAIRBP_ASSERT=true, seed, resets]
    flow: sim
    flow_options:
      tool: icarus
      iverilog_options: [-g2012]
      mode: binary
      verilator_options: [@VERILATOR_OPTIONS@]
  # A flow takes --tool after the core's name. Before the name it is only a flag, which this obeys.
  "tool_verilator? (sim)":
    <<: *sim
    flow_options:
      tool: verilator
      mode: binary
      verilator_options: [@VERILATOR_OPTIONS@]
