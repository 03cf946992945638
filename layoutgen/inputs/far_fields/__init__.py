"""Far-field patterns as NEC, CST and HFSS export them."""
