# A hazard that is drawn once for a mission, and strikes the whole team or nobody.

string name
float64 chance    # That it strikes.
ArcName[] arcs    # Each stands for both directions.
float64 survival  # Where it strikes, the factor on the survival of every crossing.
float64[] shares  # For each arc, the power of that factor. Empty means 1; a cut arc's pieces have less.
