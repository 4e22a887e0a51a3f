"""What spin-node runs on a host. It needs only Python 3.6 and its standard library."""
