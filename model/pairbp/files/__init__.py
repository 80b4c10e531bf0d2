"""Users' captures, and the LLRs written for them."""
