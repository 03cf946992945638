"""The full-wave solver of closed cavities: curved tetrahedra, on which heights move without a new mesh."""
