"""Following equilibria, limit cycles and bifurcations as parameters change.

The appendix on continuation (chapters/continuation.md) teaches the method. Read `arclength` first:
it walks along any curve. Each public function gives it a curve, and names the events on it.

    function   its curve           its events
    branch     equilibrium_curve   branch_events, hopf
    cycles     cycle_curve         cycle_events        (cycle_starts, collocation)
    locus      bifurcation_curve   locus
    diagram    joins them up: branch_search and switching find the branches, cycle_search their
               cycles, and self_check what both have missed

`field`, `span` and `scales` present the model to all of them.
"""
