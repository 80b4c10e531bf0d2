"""cocotb benches. They run inside the simulator, and read what to do from a JSON plan."""
