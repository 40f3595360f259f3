"""The arrays and plain values that all layers share, and how kernels are compiled."""
