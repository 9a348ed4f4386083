"""Reliability bounds, minimal cut sets and inspection plans for systems whose components fail.

The names here and in `cutwise.testing` are the public API. Every other module is private.
"""

from cutwise.analyses.analyze import AnalysisResult, analyze
from cutwise.analyses.bounds import BoundsResult, bounds
from cutwise.analyses.catalog import plugins
from cutwise.analyses.comparison.driver import compare
from cutwise.analyses.comparison.outcome import CompareResult
from cutwise.analyses.cuts import cuts, paths
from cutwise.analyses.inspection import InspectionResult, inspect
from cutwise.analyses.listing import SetsResult
from cutwise.analyses.reliability.driver import reliability
from cutwise.analyses.reliability.result import ReliabilityResult
from cutwise.analyses.streams import stream
from cutwise.analyses.witness import verify
from cutwise.clock import checkpoint, time_left, untimed
from cutwise.errors import (
    AlgorithmError,
    CutwiseError,
    CutwiseWarning,
    Declined,
    InputError,
    TimeUp,
)
from cutwise.extension.algorithm import Problem
from cutwise.extension.enumerator import CutsetEnumerator
from cutwise.extension.evaluator import Evaluation, ReliabilityEvaluator
from cutwise.extension.hooks import hookimpl
from cutwise.extension.optimizer import ClutterOptimizer, Offer, Packing, Pricer, Weights, weigh
from cutwise.extension.registry import Registry
from cutwise.extension.selection import select
from cutwise.extension.strategy import FixedOrder, InspectionStrategy, Policy, State, bits
from cutwise.formats.loading import load
from cutwise.formats.plan import Plan
from cutwise.sat import solve_sat
from cutwise.systems.base import Monotone, Side, System
from cutwise.systems.combination import AllOf, AnyOf, Combination
from cutwise.systems.component import Component
from cutwise.systems.connectivity import (
    AllTerminal,
    AnyPair,
    Connectivity,
    KTerminal,
    Rooted,
    TwoTerminal,
)
from cutwise.systems.fault_tree import FaultTree
from cutwise.systems.hamiltonian import Hamiltonian
from cutwise.systems.listed import Covering, CutSets, Listed, PathSets, Survivability
from cutwise.systems.matching import Matching
from cutwise.systems.matroid import Matroid
from cutwise.systems.network import Network
from cutwise.systems.voting import KOutOfN, Threshold, Voting

__version__ = "0.1.0"
__all__ = [
    "AlgorithmError",
    "AllOf",
    "AllTerminal",
    "AnalysisResult",
    "AnyOf",
    "AnyPair",
    "BoundsResult",
    "ClutterOptimizer",
    "Combination",
    "CompareResult",
    "Component",
    "Connectivity",
    "Covering",
    "CutSets",
    "CutsetEnumerator",
    "CutwiseError",
    "CutwiseWarning",
    "Declined",
    "Evaluation",
    "FaultTree",
    "FixedOrder",
    "Hamiltonian",
    "InputError",
    "InspectionResult",
    "InspectionStrategy",
    "KOutOfN",
    "KTerminal",
    "Listed",
    "Matching",
    "Matroid",
    "Monotone",
    "Network",
    "Offer",
    "Packing",
    "PathSets",
    "Plan",
    "Policy",
    "Pricer",
    "Problem",
    "Registry",
    "ReliabilityEvaluator",
    "ReliabilityResult",
    "Rooted",
    "SetsResult",
    "Side",
    "State",
    "Survivability",
    "System",
    "Threshold",
    "TimeUp",
    "TwoTerminal",
    "Voting",
    "Weights",
    "analyze",
    "bits",
    "bounds",
    "checkpoint",
    "compare",
    "cuts",
    "hookimpl",
    "inspect",
    "load",
    "paths",
    "plugins",
    "reliability",
    "select",
    "solve_sat",
    "stream",
    "time_left",
    "untimed",
    "verify",
    "weigh",
]
