"""mcsim beside its peers, in one run on one machine. `make bench` runs it all."""
