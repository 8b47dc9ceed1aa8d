"""What the paper reports, read from the vector data of its figures 3, 4 and 5.

C. Simon, J. Richley, L. Overbey and D. Perez-Lavin, "Bi-objective trail-planning for a robot team
orienteering in a hazardous environment", PeerJ Computer Science, 2025.
"""

BUDGETS = (10, 100, 1000, 10_000, 100_000)

#: The area at each of `BUDGETS` that the paper ran, as the mean of four runs.
AREAS: dict[str, dict[str, tuple[float, ...]]] = {
    'two_communities': {
        'paper-aco': (.3598, .4051, .4288, .4332),
        'paper-aco-no-heuristic': (.3492, .3790, .3892, .4047),
        'paper-aco-no-pheromone': (.3376, .3700, .3883, .4003),
        'random': (.3395, .3635, .3780, .3885),
        'annealing': (.3199, .3591, .4048, .4256),
    },
    'art_museum': {
        'paper-aco': (.4646, .5007, .5245, .5295),
        'paper-aco-no-heuristic': (.3583, .4049, .4859, .5002),
        'paper-aco-no-pheromone': (.4611, .4832, .4977, .5069),
        'random': (.3736, .4118, .4366, .4550),
        'annealing': (.3071, .4140, .4728, .4993),
    },
    'power_plant': {
        'paper-aco': (.2444, .2844, .3061, .3174, .3239),
        'paper-aco-no-heuristic': (.2069, .2348, .2578, .2719, .2860),
        'paper-aco-no-pheromone': (.2328, .2557, .2733, .2867, .2993),
        'random': (.1981, .2252, .2489, .2703, .2849),
        'annealing': (.1205, .2684, .2980, .3071, .3228),
    },
}

CORRELATED = ('τ_R with τ_S', "τ_R with the head's reward", 'τ_S with ω')

#: Pearson correlations over the arcs at the end of one run, in the order of `CORRELATED`.
CORRELATIONS = {
    'two_communities': (.95, .2, .45),
    'art_museum': (.99, .09, -.01),
    'power_plant': (.97, .3, .25),
}
