"""The fixed-point model: its specification, its kernels, and the words that they take."""
