"""Runs a bt spec on OR-Tools CP-SAT, as a peer to time against and a second opinion on answers.

It shares no code with bt. It knows the part of the language of version 0.1 that the benchmark
needs, expects clean input, and takes `loop`, `connected` and `spanning` only as whole rules.
"""
