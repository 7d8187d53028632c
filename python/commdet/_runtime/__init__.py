"""What surrounds a call into the library: contexts, device arrays, Ctrl-C and progress."""
