"""The LDPC codes of DVB-S2."""
