"""What every shunt decoupling board has: a through line from each antenna to its radio, with a tee and stubs."""
