"""The bit-accurate model: formats, designs, the specification and the fast kernels."""
