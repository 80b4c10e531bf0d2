"""The LDPC codes of DVB-S2 and 5G NR, and one decoder for any quasi-cyclic code."""
