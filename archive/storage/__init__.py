"""Records on disk: the spool, the HDF5 file, and the checkpoint that moves runs from one to the other."""
