"""Seeded matrices with known boundaries: the paper's four scenarios and a Hi-C-like map."""

from hicseg.simulate.blocks import simulate_blocks
from hicseg.simulate.contacts import simulate_hic
from hicseg.simulate.truth import Simulation

__all__ = ["Simulation", "simulate_blocks", "simulate_hic"]
