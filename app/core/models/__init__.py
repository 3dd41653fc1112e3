"""Short-rate models behind one interface, the affine transform."""
