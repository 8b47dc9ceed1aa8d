"""A safe field of dose rate, from readings that were taken away from its sources.

`fitting` finds many sets of sources that could have given the readings, by running `chains` on
those that `representatives` picks, with the `walls` between. `field` takes a high quantile of what
the sets give, and `advice` says where they agree on a source and where they disagree.
"""
