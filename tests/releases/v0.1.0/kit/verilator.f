--binary
--timing
-CFLAGS -std=c++20
-MAKEFLAGS CFG_CXXFLAGS_PCH_I=-include
--top-module pairbp_tb
-F files.f
tb/pairbp_tb.v
